import { privateKeyToAccount } from "viem/accounts";
import { decryptKeystore, parseKeystore } from "./evm/keystore";
import { evmTerminalSigner } from "./evm/terminal-signer";
import type { Signer, Terminal } from "./signer";
import { solanaKeySigner } from "./solana/key-signer";
import { parseKeypair } from "./solana/keypair-file";

/** Checks a keystore's form, and gives the function that unlocks it: nobody types a passphrase for the wrong file. */
export function readKeystore(input: Uint8Array): (passphrase: string, terminal: Terminal) => Promise<Signer> {
  const keystore = parseKeystore(input);
  return async (passphrase, terminal) => {
    const { secret } = await decryptKeystore(keystore, passphrase);
    return evmTerminalSigner(privateKeyToAccount(secret), "the keystore", terminal);
  };
}

export function readKeypair(input: Uint8Array): Signer {
  return solanaKeySigner(parseKeypair(input).secret, { id: "the keypair", name: "the keypair" });
}

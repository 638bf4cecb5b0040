import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { parseNamed } from "@/lib/cli/files";
import { ask } from "@/lib/cli/prompt";
import { readKeypair, readKeystore } from "@/lib/signers/key-files";
import { ledgerSigner } from "@/lib/signers/ledger";
import { openUsb } from "@/lib/signers/ledger/usb";
import type { Signer, Terminal } from "@/lib/signers/signer";

export interface KeyOptions {
  keystore?: string;
  keypair?: string;
  ledger?: boolean;
  ledgerPath?: string;
}

/** A signer, with the account that it signs as. */
export interface Account {
  signer: Signer;
  address: Address;
}

interface KeyContext extends Terminal {
  /** Everyone who signs for the deployment's multisigs. */
  signers(): Promise<Address[]>;
  /** Takes what must be done once the command ends. */
  atEnd(close: () => Promise<unknown>): void;
}

const PASSPHRASE = "NTT_CONSOLE_KEYSTORE_PASSPHRASE";

async function fromKeystore(path: string, terminal: Terminal): Promise<Signer> {
  const unlock = parseNamed(path, readKeystore);
  const otherwise = `There is no terminal to ask for the keystore's passphrase. Set ${PASSPHRASE}.`;
  const passphrase = process.env[PASSPHRASE] ?? (await ask(`Passphrase for ${path}: `, { hidden: true, otherwise }));
  return unlock(passphrase, terminal);
}

async function fromLedger(path: string | undefined, { atEnd, ...context }: KeyContext): Promise<Signer> {
  const device = await openUsb();
  atEnd(() => device.close());
  return ledgerSigner(device, { ...context, path });
}

/** Opens the keys that the flags name, at most one for each platform. The first is the one that signs in. */
export async function openKeys(options: KeyOptions, context: KeyContext): Promise<[Account, ...Account[]]> {
  const { keystore, keypair, ledger, ledgerPath } = options;
  if (ledgerPath !== undefined && !ledger) throw new UserError([{ path: "--ledger-path", message: "Add --ledger." }]);
  const signers = [
    keystore !== undefined && (await fromKeystore(keystore, context)),
    keypair !== undefined && parseNamed(keypair, readKeypair),
    ledger === true && (await fromLedger(ledgerPath, context)),
  ].filter((signer) => signer !== false);

  const accounts: Account[] = [];
  for (const signer of signers) {
    const rival = accounts.find((other) => other.signer.platform === signer.platform)?.signer;
    if (rival)
      throw new UserError(`Both ${rival.name} and ${signer.name} sign for the same chains. Run this once for each.`);
    const address = await signer.connect({ silent: true });
    if (address !== null) accounts.push({ signer, address });
  }
  const [first, ...others] = accounts;
  if (first === undefined) throw new UserError("Name a key to sign with: --keystore FILE, --keypair FILE or --ledger.");
  return [first, ...others];
}

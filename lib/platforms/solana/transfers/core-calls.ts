import { keccak_256 } from "@noble/hashes/sha3";
import { concatBytes } from "@noble/hashes/utils";
import type { Address, Hex } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { chunk } from "@/lib/ntt/chunk";
import { signerOf } from "@/lib/ntt/transfers/signer-of";
import { vaaProblem, type TransferVaa } from "@/lib/ntt/transfers/vaa";
import { pda } from "../addresses";
import { addressBytes, fromHex, toHex, uintBytes, vector } from "../bytes";
import { anchorCall, chainBytes, pays, programCall, reads, writes } from "../calls";
import { findAddress, hashSeeds } from "../pda";
import { CLOCK_SYSVAR, RENT_SYSVAR, SYSTEM_PROGRAM } from "../program-ids";

// How a VAA's signatures reach the chain: through the Wormhole core, or through its shim.

export const VERIFY_VAA_SHIM: Address = "EFaNWErqAtVWufdNb7yofSHHfWFos843DFpu4JBw24at";
const SECP256K1_PROGRAM: Address = "KeccakSecp256k11111111111111111111111111111";
const INSTRUCTIONS_SYSVAR: Address = "Sysvar1nstructions1111111111111111111111111";

const POST_VAA = 2;
const VERIFY_SIGNATURES = 7;
const MAX_GUARDIANS = 19;
const UNSIGNED = 0xff;

/** How many signatures fit one transaction of each kind. */
const PER_TRANSACTION = { core: 7, shim: 13 };

type Signatures = TransferVaa["signatures"];

export interface Posting {
  core: Address;
  payer: Address;
  vaa: TransferVaa;
  /** The new account that collects the signatures. */
  signatureSet: Address;
}

export function signatureBatches({ signatures }: TransferVaa, through: "core" | "shim"): Signatures[] {
  return chunk(signatures, PER_TRANSACTION[through]);
}

export function guardianSetAccount({ core, vaa }: Pick<Posting, "core" | "vaa">): { address: Address; bump: number } {
  const seeds = concatBytes(new TextEncoder().encode("GuardianSet"), uintBytes(vaa.guardianSet, 4).reverse());
  const address = findAddress(core, [seeds]);
  let bump = 255;
  while (toHex(hashSeeds(addressBytes(core), seeds, bump)) !== toHex(addressBytes(address))) bump -= 1;
  return { address, bump };
}

export const postedVaaAccount = ({ core, vaa }: Pick<Posting, "core" | "vaa">): Address =>
  findAddress(core, ["PostedVAA", vaa.hash]);

/** The key that made one of a VAA's signatures. */
export function guardianOf({ hash }: TransferVaa, { guardian, signature }: Signatures[number]): Hex {
  const key = signerOf(keccak_256(hash), signature);
  if (key === null) throw vaaProblem(`The signature of guardian ${guardian} is not valid. Copy the VAA again.`);
  return key;
}

/** The runtime's check of a batch, then the core's record of it. `position` is the first one's place in its transaction. */
export function verifySignatures(
  posting: Posting,
  { batch, position }: { batch: Signatures; position: number },
): SolanaCall[] {
  const { core, payer, vaa, signatureSet } = posting;
  const entries = batch.map((entry) => concatBytes(entry.signature, fromHex(guardianOf(vaa, entry))));
  const start = 1 + 11 * batch.length;
  const here = Uint8Array.of(position);
  const message = [uintBytes(start + 85 * batch.length, 2), uintBytes(32, 2), here];
  const offsets = batch.flatMap((_, i) => {
    const at = start + 85 * i;
    return [uintBytes(at, 2), here, uintBytes(at + 65, 2), here, ...message];
  });

  const places = new Uint8Array(MAX_GUARDIANS).fill(UNSIGNED);
  for (const [i, { guardian }] of batch.entries()) places[guardian] = i;
  const accounts = [
    ...[pays(payer), reads(guardianSetAccount(posting).address), pays(signatureSet)],
    ...[INSTRUCTIONS_SYSVAR, RENT_SYSVAR, SYSTEM_PROGRAM].map(reads),
  ];
  return [
    programCall(SECP256K1_PROGRAM, [], Uint8Array.of(batch.length), ...offsets, ...entries, vaa.hash),
    programCall(core, accounts, Uint8Array.of(VERIFY_SIGNATURES), places),
  ];
}

export function postVaa(posting: Posting): SolanaCall {
  const { core, payer, vaa, signatureSet } = posting;
  const accounts = [
    ...[guardianSetAccount(posting).address, pda.bridge(core), signatureSet].map(reads),
    ...[writes(postedVaaAccount(posting)), pays(payer)],
    ...[CLOCK_SYSVAR, RENT_SYSVAR, SYSTEM_PROGRAM].map(reads),
  ];
  return programCall(
    core,
    accounts,
    Uint8Array.of(POST_VAA, 1),
    ...[vaa.guardianSet, vaa.timestamp, vaa.nonce].map((value) => uintBytes(value, 4)),
    ...[chainBytes(vaa.from), fromHex(vaa.emitter), uintBytes(vaa.sequence, 8)],
    ...[Uint8Array.of(vaa.consistencyLevel), vector(vaa.payload)],
  );
}

export function postSignatures({ payer, vaa, signatureSet }: Posting, batch: Signatures): SolanaCall {
  return anchorCall(
    VERIFY_VAA_SHIM,
    "post_signatures",
    [pays(payer), pays(signatureSet), reads(SYSTEM_PROGRAM)],
    [
      ...[uintBytes(vaa.guardianSet, 4), uintBytes(vaa.signatures.length, 1), uintBytes(batch.length, 4)],
      ...batch.map(({ guardian, signature }) => Uint8Array.of(guardian, ...signature)),
    ],
  );
}

/** Returns the rent of the shim's signature account to the payer. */
export function closeSignatures({ payer, signatureSet }: Posting): SolanaCall {
  return anchorCall(VERIFY_VAA_SHIM, "close_signatures", [writes(signatureSet), pays(payer)]);
}

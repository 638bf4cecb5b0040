import { keccak_256 } from "@noble/hashes/sha3";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import { PublicKey } from "@solana/web3.js";
import type { Address, Hex } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { chunk } from "@/lib/ntt/chunk";
import { signerOf } from "@/lib/ntt/transfers/signer-of";
import { vaaProblem, type SignedVaa } from "@/lib/ntt/vaa";
import { pda } from "../addresses";
import { fromHex, uintBytes, vector } from "../bytes";
import { anchorCall, chainBytes, pays, programCall, reads, writes } from "../calls";
import { findAddress } from "../pda";
import { CLOCK_SYSVAR, RENT_SYSVAR, SYSTEM_PROGRAM } from "../program-ids";

// How a VAA's signatures reach the chain: through the Wormhole core, or through its shim. The core is no Anchor
// program, and the shim's IDL is of a later format than the coder reads.

export const VERIFY_VAA_SHIM: Address = "EFaNWErqAtVWufdNb7yofSHHfWFos843DFpu4JBw24at";
const SECP256K1_PROGRAM: Address = "KeccakSecp256k11111111111111111111111111111";
const INSTRUCTIONS_SYSVAR: Address = "Sysvar1nstructions1111111111111111111111111";

const POST_VAA = 2;
const VERIFY_SIGNATURES = 7;
const MAX_GUARDIANS = 19;
const UNSIGNED = 0xff;
/** A check of signatures names its own place in the transaction, which is after the two of the compute budget. */
const CHECK_POSITION = Uint8Array.of(2);

/** How many signatures fit one transaction of each kind. */
const PER_TRANSACTION = { core: 7, shim: 13 };

export type Signature = SignedVaa["signatures"][number];

export interface Posting<Vaa extends SignedVaa = SignedVaa> {
  core: Address;
  payer: Address;
  vaa: Vaa;
  /** The new account that collects the signatures. */
  signatureSet: Address;
}

export function guardianSetAccount({ core, vaa }: Posting): [address: Address, bump: number] {
  const seeds = [utf8ToBytes("GuardianSet"), uintBytes(vaa.guardianSet, 4).reverse()];
  const [key, bump] = PublicKey.findProgramAddressSync(seeds, new PublicKey(core));
  return [key.toBase58(), bump];
}

export const postedVaaAccount = ({ core, vaa }: Posting): Address => findAddress(core, ["PostedVAA", vaa.hash]);

/** The key that made one of a VAA's signatures. */
export function guardianOf({ hash }: SignedVaa, { guardian, signature }: Signature): Hex {
  const key = signerOf(keccak_256(hash), signature);
  if (key === null) throw vaaProblem(`The signature of guardian ${guardian} is not valid. Copy the VAA again.`);
  return key;
}

/** The runtime's check of a batch, then the core's record of it. */
function verifySignatures(posting: Posting, batch: Signature[]): SolanaCall[] {
  const { core, payer, vaa, signatureSet } = posting;
  const entries = batch.map((entry) => concatBytes(entry.signature, fromHex(guardianOf(vaa, entry))));
  const start = 1 + 11 * batch.length;
  const message = [uintBytes(start + 85 * batch.length, 2), uintBytes(32, 2), CHECK_POSITION];
  const offsets = batch.flatMap((_, i) => {
    const at = start + 85 * i;
    return [uintBytes(at, 2), CHECK_POSITION, uintBytes(at + 65, 2), CHECK_POSITION, ...message];
  });

  const places = new Uint8Array(MAX_GUARDIANS).fill(UNSIGNED);
  for (const [i, { guardian }] of batch.entries()) places[guardian] = i;
  const accounts = [
    ...[pays(payer), reads(guardianSetAccount(posting)[0]), pays(signatureSet)],
    ...[INSTRUCTIONS_SYSVAR, RENT_SYSVAR, SYSTEM_PROGRAM].map(reads),
  ];
  return [
    programCall(SECP256K1_PROGRAM, [], Uint8Array.of(batch.length), ...offsets, ...entries, vaa.hash),
    programCall(core, accounts, Uint8Array.of(VERIFY_SIGNATURES), places),
  ];
}

function postVaa(posting: Posting): SolanaCall {
  const { core, payer, vaa, signatureSet } = posting;
  const accounts = [
    ...[guardianSetAccount(posting)[0], pda.bridge(core), signatureSet].map(reads),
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

function postSignatures({ payer, vaa, signatureSet }: Posting, batch: Signature[]): SolanaCall {
  const accounts = [pays(payer), pays(signatureSet), reads(SYSTEM_PROGRAM)];
  const header = [uintBytes(vaa.guardianSet, 4), uintBytes(vaa.signatures.length, 1), uintBytes(batch.length, 4)];
  const entries = batch.map(({ guardian, signature }) => Uint8Array.of(guardian, ...signature));
  return anchorCall(VERIFY_VAA_SHIM, "post_signatures", accounts, [...header, ...entries]);
}

/** The transactions that must land before a transceiver can take a VAA, leaving out the batches that are `done`. */
export function postingSteps(posting: Posting, shim: boolean, done?: (entry: Signature) => boolean): SolanaCall[][] {
  const all = chunk(posting.vaa.signatures, PER_TRANSACTION[shim ? "shim" : "core"]);
  const batches = all.filter((batch) => !done || !batch.every(done));
  if (shim) return batches.map((batch) => [postSignatures(posting, batch)]);
  return [...batches.map((batch) => verifySignatures(posting, batch)), [postVaa(posting)]];
}

/** Returns the rent of the shim's signature account to the payer. */
export function closeSignatures({ payer, signatureSet }: Posting): SolanaCall {
  return anchorCall(VERIFY_VAA_SHIM, "close_signatures", [writes(signatureSet), pays(payer)]);
}

import { keccak_256 } from "@noble/hashes/sha3";
import { base64 } from "@scure/base";
import type { Hex, UniversalAddress } from "./address";
import { chainOfId, isChain, type Chain } from "./chains";
import { fromHex, toHex } from "./hex";
import { UserError } from "./problem";

const HEADER_BYTES = 6;
const SIGNATURE_BYTES = 66;
const BODY_HEADER_BYTES = 51;

/** A guardian-signed message. Only the receiving chain can say whether the signatures are valid. */
export interface SignedVaa {
  guardianSet: number;
  signatures: { guardian: number; signature: Uint8Array }[];
  timestamp: number;
  nonce: number;
  from: Chain;
  emitter: UniversalAddress;
  sequence: bigint;
  consistencyLevel: number;
  payload: Uint8Array;
  /** All but the signatures, and its keccak256. Guardians sign the hash of that hash. */
  body: Uint8Array;
  hash: Uint8Array;
}

export const vaaProblem = (message: string): UserError => new UserError([{ path: "vaa", message }]);

/** Takes a VAA in hex, with or without 0x, or in base64 as Wormholescan shows it. */
export function normalizeVaa(text: string): Hex {
  const compact = text.replace(/\s+/g, "").replace(/^"(.*)"$/, "$1");
  if (compact === "") throw vaaProblem("Paste the signed VAA, in hex or base64.");
  const digits = /^(?:0x)?([0-9a-f]+)$/i.exec(compact)?.[1];
  if (digits !== undefined && digits.length % 2 === 0) return `0x${digits.toLowerCase()}`;
  if (digits !== undefined) throw vaaProblem("This hex has an odd number of digits. Copy the whole VAA again.");
  try {
    return toHex(base64.decode(compact));
  } catch {
    throw vaaProblem("This is neither hex nor base64. Copy the whole signed VAA, and nothing else.");
  }
}

/** Null unless the bytes are a whole VAA from a known chain, with its signatures in the order that a core demands. */
export function readVaa(bytes: Uint8Array): SignedVaa | null {
  const [version, , , , , count = 0] = bytes;
  const start = HEADER_BYTES + SIGNATURE_BYTES * count;
  if (version !== 1 || bytes.length < start + BODY_HEADER_BYTES) return null;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const signatures = Array.from({ length: count }, (_, i) => {
    const at = HEADER_BYTES + SIGNATURE_BYTES * i;
    return { guardian: view.getUint8(at), signature: bytes.subarray(at + 1, at + SIGNATURE_BYTES) };
  });
  const from = chainOfId(view.getUint16(start + 8));
  if (!isChain(from) || signatures.some(({ guardian }, i) => guardian <= (signatures[i - 1]?.guardian ?? -1)))
    return null;
  const body = bytes.subarray(start);
  return {
    ...{ guardianSet: view.getUint32(1), signatures, from, body, hash: keccak_256(body) },
    timestamp: view.getUint32(start),
    nonce: view.getUint32(start + 4),
    emitter: toHex(body.subarray(10, 42)),
    sequence: view.getBigUint64(start + 42),
    consistencyLevel: view.getUint8(start + 50),
    payload: body.subarray(BODY_HEADER_BYTES),
  };
}

export function parseSignedVaa(hex: Hex): SignedVaa {
  const vaa = readVaa(fromHex(hex));
  if (vaa === null)
    throw vaaProblem("These bytes are not a whole VAA from a known chain. Copy the signed VAA, not a hash or an id.");
  if (vaa.signatures.length === 0) throw vaaProblem("No guardian has signed this VAA. Copy the signed one.");
  return vaa;
}

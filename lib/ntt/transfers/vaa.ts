import { base64 } from "@scure/base";
import { deserialize } from "@wormhole-foundation/sdk-definitions";
import type { Hex, UniversalAddress } from "../address";
import type { Chain } from "../chains";
import { fromHex, toHex } from "../hex";
import { UserError } from "../problem";
import { parseTransferMessage, type TransferMessage } from "./message";

const HEADER_BYTES = 6;
const SIGNATURE_BYTES = 66;

/** A guardian-signed NTT transfer. Only the receiving chain can say whether the signatures are valid. */
export interface TransferVaa {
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
  message: TransferMessage;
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

export function parseVaa(hex: Hex): TransferVaa {
  const bytes = fromHex(hex);
  let vaa;
  try {
    vaa = deserialize("Uint8Array", bytes);
  } catch {
    throw vaaProblem("These bytes are not a whole VAA from a known chain. Copy the signed VAA, not a hash or an id.");
  }
  const { guardianSet, timestamp, nonce, emitterChain: from, sequence, consistencyLevel, payload, hash } = vaa;
  const message = parseTransferMessage(from, payload);
  if (message === null)
    throw vaaProblem("This VAA does not hold an NTT transfer. Look for another in its transaction.");
  if (vaa.signatures.length === 0) throw vaaProblem("No guardian has signed this VAA. Copy the signed one.");
  return {
    ...{ guardianSet, timestamp, nonce, from, sequence, consistencyLevel, payload, hash, message },
    signatures: vaa.signatures.map(({ guardianIndex, signature }) => ({
      guardian: guardianIndex,
      signature: signature.encode(),
    })),
    emitter: toHex(vaa.emitterAddress.toUint8Array()),
    body: bytes.subarray(HEADER_BYTES + SIGNATURE_BYTES * vaa.signatures.length),
  };
}

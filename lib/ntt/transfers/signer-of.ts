import { secp256k1 } from "@noble/curves/secp256k1";
import { keccak_256 } from "@noble/hashes/sha3";
import { checksumAddress, type Hex } from "../address";
import { toHex } from "../hex";

/** The EVM address whose key made a 65-byte signature of a hash. Null if no key could have. */
export function signerOf(hash: Uint8Array, signature: Uint8Array): Hex | null {
  try {
    const v = signature[64] ?? -1;
    const parsed = secp256k1.Signature.fromCompact(signature.subarray(0, 64)).addRecoveryBit(v >= 27 ? v - 27 : v);
    const key = parsed.recoverPublicKey(hash).toRawBytes(false);
    return checksumAddress(toHex(keccak_256(key.subarray(1)).subarray(12)));
  } catch {
    return null;
  }
}

import { concat, hashMessage, numberToHex, recoverAddress, slice } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import type { SafePayload, Signature } from "../payload";
import { safeHashes } from "./hashes";

/** Safe adds this to `v` to mark a signature made with `eth_sign`. */
const ETH_SIGN = 4;

/** Who signed a Safe transaction hash, with the signature as the Safe takes it. Null if it is no ECDSA signature. */
export async function recoverSignature(safeTxHash: Hex, data: string): Promise<Signature | null> {
  if (!/^0x[0-9a-fA-F]{130}$/.test(data)) return null;
  const rs = slice(data.toLowerCase() as Hex, 0, 64);
  const given = Number.parseInt(data.slice(-2), 16);
  // Some wallets give `v` as 0 or 1, which a Safe would read as other kinds of signature.
  const v = given < 2 ? given + 27 : given;
  if (![27, 28, 27 + ETH_SIGN, 28 + ETH_SIGN].includes(v)) return null;
  const [hash, plainV] = v > 28 ? [hashMessage({ raw: safeTxHash }), v - ETH_SIGN] : [safeTxHash, v];
  const signer = await recoverAddress({ hash, signature: concat([rs, numberToHex(plainV)]) }).catch(() => null);
  return signer && { signer, data: concat([rs, numberToHex(v)]) };
}

/** Recovers the signer from the payload's own hash, and refuses anyone but an owner. */
export async function verifySafeSignature(
  payload: SafePayload,
  { data, owners }: { data: string; owners: readonly Address[] },
): Promise<Signature> {
  const signature = await recoverSignature(safeHashes(payload).safeTxHash, data);
  if (signature === null) {
    throw new UserError(
      "The signature is not a 65-byte signature from a key. An owner that is a contract approves on chain, with approveHash.",
    );
  }
  if (!owners.some((owner) => owner.toLowerCase() === signature.signer.toLowerCase())) {
    throw new UserError(
      `The signature is not from an owner of the Safe ${payload.address}, or is for another transaction: it recovers to ${signature.signer}. Sign again with an owner's account.`,
    );
  }
  return signature;
}

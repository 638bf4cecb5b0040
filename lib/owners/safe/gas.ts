import { numberToHex } from "viem";
import type { Hex } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";
import type { SafePayload } from "../payload";
import { isAtLeast } from "./version";

/** EIP-7825's cap on a transaction. */
const MOST_GAS = 2n ** 24n;

/** Whether the transaction succeeds, and the nonce is used, even when the Safe's call fails. */
export function survivesFailure({ version, transaction }: SafePayload): boolean {
  return !isAtLeast(version, 3) || transaction.safeTxGas !== 0n || transaction.gasPrice !== 0n;
}

/**
 * A gas limit with which `execTransaction` reports success. A node's estimate is the least that does not revert, and
 * where a Safe survives failure that can be too little for its call: the nonce and the signatures would be lost.
 */
export async function gasToSucceed(
  { rpc, chain }: Connection,
  { from, to, data, value }: { from: Hex; to: Hex; data: Hex; value: bigint },
): Promise<bigint> {
  const call = { from, to, data, value: numberToHex(value) };
  const estimate = BigInt(await rpc.request<Hex>("eth_estimateGas", [call]));
  // A chain whose estimate is above the EIP-7825 cap does not enforce that cap.
  const most = estimate > MOST_GAS ? estimate * 64n : MOST_GAS;
  const capped = (gas: bigint): bigint => (gas < most ? gas : most);
  for (let gas = estimate; gas > 0n; gas = capped(gas * 2n)) {
    const result = await rpc.request<Hex>("eth_call", [{ ...call, gas: numberToHex(gas) }, "latest"]);
    // Add the estimate as a margin: on a rollup it includes a data charge that a simulation leaves out.
    if (Number(result) === 1) return capped(gas + estimate);
    if (gas === most) break;
  }
  throw new UserError(`The calls need more gas than one transaction on ${chain} can have. Propose fewer.`, "conflict");
}

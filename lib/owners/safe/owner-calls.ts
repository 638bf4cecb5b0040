import type Safe from "@safe-global/protocol-kit";
import { encodeAbiParameters, parseAbiParameters, toFunctionSelector } from "viem";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import type { CallGroup } from "@/lib/ntt/call";
import { isSignerChange, type SignerChange } from "@/lib/ntt/changes/signers";
import type { Connection, Rpc } from "@/lib/rpc/connection";
import { evmCall } from "../evm-call";

/** With these protocol-kit neither reads nor estimates anything. Only the encoded call is used. */
export const BARE_OPTIONS = { nonce: 0, safeTxGas: "0" };

/** Shows protocol-kit the Safe as the batch's earlier calls leave it, since it names an owner by the one before. */
function asOf(connection: Connection, { signers, threshold }: NonNullable<SignerChange["roster"]>): Connection {
  const answers: Record<string, Hex> = {
    [toFunctionSelector("getOwners()")]: encodeAbiParameters(parseAbiParameters("address[]"), [signers as Hex[]]),
    [toFunctionSelector("getThreshold()")]: encodeAbiParameters(parseAbiParameters("uint256"), [BigInt(threshold)]),
  };
  const rpc: Rpc = {
    async request<T>(method: string, params?: readonly unknown[]) {
      const data = method === "eth_call" ? (params?.[0] as { data?: string }).data : undefined;
      return (answers[data ?? ""] as T | undefined) ?? connection.rpc.request<T>(method, params);
    },
  };
  return { ...connection, rpc };
}

function build(kit: Safe, change: SignerChange, threshold: number): ReturnType<Safe["createTransaction"]> {
  switch (change.kind) {
    case "signer-add":
      return kit.createAddOwnerTx({ ownerAddress: change.after, threshold }, BARE_OPTIONS);
    case "signer-remove":
      return kit.createRemoveOwnerTx({ ownerAddress: change.before, threshold }, BARE_OPTIONS);
    case "signer-replace":
      return kit.createSwapOwnerTx({ oldOwnerAddress: change.before, newOwnerAddress: change.after }, BARE_OPTIONS);
    case "signer-threshold":
      return kit.createChangeThresholdTx(change.after, BARE_OPTIONS);
  }
}

/** Has protocol-kit build each call that changes the Safe's owners or threshold. The console's own codec decodes it. */
export function withOwnerCalls(
  connection: Connection,
  { groups, kitOn }: { groups: CallGroup[]; kitOn(connection: Connection): Promise<Safe> },
): Promise<CallGroup[]> {
  return Promise.all(
    groups.map(async (group) => {
      const [change] = group.changes;
      // An import has all its calls in one group, and they stay as they are.
      const isAlone = group.changes.length === 1 && group.calls.length === 1;
      if (!isAlone || !change || !isSignerChange(change) || change.roster === undefined) return group;
      const { data } = await build(await kitOn(asOf(connection, change.roster)), change, change.roster.threshold);
      return { ...group, calls: [evmCall(checksumAddress(data.to), data.data.toLowerCase() as Hex)] };
    }),
  );
}

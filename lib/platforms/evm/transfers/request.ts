import { keccak256, toFunctionSelector } from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { WalletRequest } from "@/lib/ntt/call";
import { evmChainId } from "@/lib/ntt/chains";
import { isUserError, UserError } from "@/lib/ntt/problem";
import { executorAddress } from "@/lib/ntt/transfers/executor-request";
import type { Plan } from "@/lib/ntt/transfers/plan";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import type { Connection } from "@/lib/rpc/connection";
import { evmClient } from "../client";
import { explainRevert, refuseRevert } from "../errors";
import { evmTransactions } from "../tx";
import { queueAbi, receiverAbi } from "./abi";
import { evmCall, multicallOf, releaseOutbound } from "./calls";

const PAUSED = explainRevert(toFunctionSelector("RequireContractIsNotPaused()"));

/** What the transceivers charge now to send a queued transfer, by the instructions that its sender left. */
export async function sendingFee(connection: Connection, { manager }: ChainContext, messageId: Hex): Promise<bigint> {
  const client = evmClient(connection);
  const contract = { address: manager as Hex, abi: queueAbi };
  const entry = await client.readContract({
    ...contract,
    functionName: "getOutboundQueuedTransfer",
    args: [BigInt(messageId)],
  });
  if (entry.txTimestamp === 0n) {
    throw new UserError("This transfer is not in an outbound queue. It may have been released.", "conflict");
  }
  const args = [entry.recipientChain, entry.transceiverInstructions] as const;
  const [, total] = await client
    .readContract({ ...contract, functionName: "quoteDeliveryPrice", args })
    .catch((error: unknown) => refuseRevert(error, "The manager cannot price sending this transfer."));
  return total;
}

export function isVaaConsumed(
  connection: Connection,
  { transceiver, vaa }: { transceiver: string; vaa: Hex },
): Promise<boolean> {
  const args = [keccak256(parseVaa(vaa).hash)] as const;
  return evmClient(connection).readContract({
    address: transceiver as Hex,
    abi: receiverAbi,
    functionName: "isVAAConsumed",
    args,
  });
}

/** Refuses an address with no code, since a call to it would succeed and keep the funds. */
async function requireCode(connection: Connection, name: string, address: Hex, fix = ""): Promise<void> {
  if (await evmClient(connection).getCode({ address })) return;
  throw new UserError(
    `${name} is not deployed at ${address} on ${connection.chain}, so nothing was sent.${fix}`,
    "conflict",
  );
}

/** Simulates a plan's call, and returns it for a wallet to send. */
export async function evmRequest(connection: Connection, plan: Plan, address: Hex): Promise<WalletRequest> {
  const { chainContext, operation } = plan;
  const chainId = evmChainId(chainContext.network, chainContext.chain);
  const trial = (call = evmCall(plan, address)): Promise<WalletRequest> =>
    evmTransactions.request(connection, { address, chainId, calls: [call] }).catch((error: unknown) => {
      if (!isUserError(error) || !error.message.endsWith(PAUSED)) throw error;
      throw new UserError(
        `The manager on ${chainContext.chain} is paused. Nothing moves there until it is unpaused.`,
        "conflict",
      );
    });

  if (operation.action === "redeem" && (await isVaaConsumed(connection, operation))) {
    throw new UserError(`${chainContext.chain} has taken this VAA already.`, "conflict");
  }
  if (operation.action === "request-delivery") {
    await requireCode(connection, "The Executor", executorAddress(chainContext) as Hex);
    if (operation.release) {
      await requireCode(
        connection,
        "Multicall3",
        multicallOf(chainContext),
        " Release the transfer first, and then redeem it.",
      );
      // Multicall3 hides the reason for a failure.
      await trial(releaseOutbound(chainContext, { ...operation, ...operation.release }));
    }
  }
  return trial();
}

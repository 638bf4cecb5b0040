import { z } from "zod";
import type { Hex } from "@/lib/ntt/address";
import { traitsOf, wormholeChainId, type Chain, type Network } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { quotedPrice, relayInstructions, type QuotedRoute } from "@/lib/ntt/transfers/executor-quote";
import { askService, printable, readAnswer } from "./hosted";

const QUOTER = "The Executor's quoter";

const amount = z
  .string()
  .regex(/^\d{1,80}$/)
  .transform(BigInt)
  .nullish();
const capabilities = z.record(
  z.string(),
  z.object({ requestPrefixes: z.array(z.string()), maxGasLimit: amount.catch(null), maxMsgValue: amount.catch(null) }),
);
const quote = z.object({
  signedQuote: z.string().regex(/^(0x)?([0-9a-fA-F]{2}){1,1000}$/),
  estimatedCost: amount,
});
const statuses = z.array(z.object({ status: z.string(), failureCause: z.string().nullish() }));

async function ask<T>(schema: z.ZodType<T>, request: { network: Network; path: string; body?: object }): Promise<T> {
  return readAnswer(QUOTER, await askService(QUOTER, request), schema);
}

/** Asks what one delivery costs. The answer is not checked here: see `checkQuote`. */
export async function fetchQuote(route: QuotedRoute): Promise<{ signedQuote: Hex; price: bigint }> {
  const { network, from, to } = route;
  const [srcChain, dstChain] = [wormholeChainId(from), wormholeChainId(to)];
  const served = await ask(capabilities, { network, path: "/capabilities" });
  const destination = served[dstChain];
  if (!served[srcChain] || !destination?.requestPrefixes.includes("ERN1")) {
    throw new UserError(
      `The Executor does not deliver NTT transfers from ${from} to ${to}. Redeem it yourself.`,
      "conflict",
    );
  }
  const { gasLimit, msgValue } = traitsOf(to).transfers.deliveryBudget(to);
  if (gasLimit > (destination.maxGasLimit ?? gasLimit) || msgValue > (destination.maxMsgValue ?? msgValue)) {
    throw new UserError(
      `The Executor's limits on ${to} are too low for this delivery. Redeem it yourself.`,
      "conflict",
    );
  }
  const body = { srcChain, dstChain, relayInstructions: relayInstructions(to) };
  const answer = await ask(quote, { network, path: "/quote", body });
  const signedQuote: Hex = `0x${answer.signedQuote.replace(/^0x/, "").toLowerCase()}`;
  // A relay that is paid less than its signed terms keeps the money and does not deliver.
  const [due, estimate] = [quotedPrice(signedQuote, route), answer.estimatedCost ?? 0n];
  return { signedQuote, price: estimate > due ? estimate : due };
}

/** The Executor's status for a delivery request. Asking for the first time may be what starts the relay. */
export async function fetchDeliveryStatus(
  network: Network,
  { chain, transaction }: { chain: Chain; transaction: string },
): Promise<{ status: string; note: string | null } | null> {
  const body = { chainId: wormholeChainId(chain), txHash: transaction };
  const [relay] = await ask(statuses, { network, path: "/status/tx", body });
  if (relay === undefined) return null;
  return { status: printable(relay.status, 40), note: relay.failureCause ? printable(relay.failureCause, 200) : null };
}

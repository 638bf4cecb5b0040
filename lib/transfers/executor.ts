import { z } from "zod";
import type { Hex } from "@/lib/ntt/address";
import { wormholeChainId, type Chain, type Network } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { quotedPrice, relayInstructions, type QuotedRoute } from "@/lib/ntt/transfers/executor-quote";
import { askService, unexpectedAnswer } from "./hosted";

const QUOTER = "The Executor's quoter";

const capabilities = z.record(z.string(), z.object({ requestPrefixes: z.array(z.string()) }));
const quote = z.object({
  signedQuote: z.string().regex(/^(0x)?([0-9a-fA-F]{2}){1,1000}$/),
  estimatedCost: z
    .string()
    .regex(/^\d{1,40}$/)
    .nullish(),
});
const statuses = z.array(z.object({ status: z.string(), failureCause: z.string().nullish() }));
const refusal = z.object({ message: z.string() });

async function ask<T>(schema: z.ZodType<T>, request: { network: Network; path: string; body?: object }): Promise<T> {
  const { status, json } = await askService(QUOTER, request);
  const answer = schema.safeParse(json);
  if (status === 200 && answer.success) return answer.data;
  const message = status === 429 ? undefined : refusal.safeParse(json).data?.message;
  if (message === undefined) throw unexpectedAnswer(QUOTER, status);
  throw new UserError(`${QUOTER} refused: ${message.slice(0, 200)}`, "unavailable");
}

/** Asks what one delivery costs. The answer is not checked here: see `checkQuote`. */
export async function fetchQuote(route: QuotedRoute): Promise<{ signedQuote: Hex; price: bigint }> {
  const { network, from, to } = route;
  const [srcChain, dstChain] = [wormholeChainId(from), wormholeChainId(to)];
  const served = await ask(capabilities, { network, path: "/capabilities" });
  if (!served[srcChain] || !served[dstChain]?.requestPrefixes.includes("ERN1")) {
    throw new UserError(
      `The Executor does not deliver NTT transfers from ${from} to ${to}. Redeem it yourself.`,
      "conflict",
    );
  }
  const body = { srcChain, dstChain, relayInstructions: relayInstructions(to) };
  const answer = await ask(quote, { network, path: "/quote", body });
  const signedQuote: Hex = `0x${answer.signedQuote.replace(/^0x/, "").toLowerCase()}`;
  // A relay that is paid less than its signed terms keeps the money and does not deliver.
  const [due, estimate] = [quotedPrice(signedQuote, route), BigInt(answer.estimatedCost ?? 0)];
  return { signedQuote, price: estimate > due ? estimate : due };
}

/** The Executor's status for a delivery request. Asking for the first time may be what starts the relay. */
export async function fetchDeliveryStatus(
  network: Network,
  { chain, transaction }: { chain: Chain; transaction: string },
): Promise<{ status: string; note: string | null } | null> {
  const body = { chainId: wormholeChainId(chain), txHash: transaction };
  const [relay] = await ask(statuses, { network, path: "/status/tx", body });
  const printable = (text: string, length: number): string => text.replace(/[\p{Cc}\p{Cs}]/gu, " ").slice(0, length);
  if (relay === undefined) return null;
  return { status: printable(relay.status, 40), note: relay.failureCause ? printable(relay.failureCause, 200) : null };
}

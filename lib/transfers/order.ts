import { randomBytes } from "node:crypto";
import type { Db } from "@/lib/db";
import type { Hex } from "@/lib/ntt/address";
import { toHex } from "@/lib/ntt/hex";
import { conflict, UserError } from "@/lib/ntt/problem";
import {
  deliveryRoute,
  planOf,
  chainContextAt,
  type Order,
  type OrderContext,
  type Plan,
  type TransferAction,
} from "@/lib/ntt/transfers/plan";
import { chainContextsOf, type ChainContext } from "@/lib/ntt/transfers/chain-context";
import { arrivalId, idsOf, type Departure } from "@/lib/ntt/transfers/transfer";
import { normalizeVaa } from "@/lib/ntt/transfers/vaa";
import { transfersFor } from "@/lib/platforms";
import type { Transfers } from "@/lib/platforms/transfers";
import type { Connection } from "@/lib/rpc/connection";
import { asUnavailable } from "@/lib/rpc/reason";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { loadObservation } from "@/lib/tokens/readings";
import { symbolOf } from "@/lib/tokens/symbol";
import { unbackedAmong } from "@/lib/tokens/unbacked";
import { fetchQuote } from "./executor";
import { getTransferRow, transferOf } from "./store";
import { fetchVaa } from "./wormholescan";

async function ask<T>(
  db: Db,
  { network, chain }: ChainContext,
  question: (transfers: Transfers, connection: Connection) => Promise<T>,
): Promise<T> {
  return question(await transfersFor(chain), await connectionFor(db, { network, chain })).catch(asUnavailable(chain));
}

/** What an order is checked against, from the database alone. */
export async function orderContextOf(
  db: Db,
  token: TokenConfig,
  id?: string,
): Promise<OrderContext & { symbol: string | null }> {
  const { last } = await loadObservation(db, token);
  const transfer = id === undefined ? null : transferOf(await getTransferRow(db, token.slug, id));
  const symbol = symbolOf({ last });
  return { chainContexts: chainContextsOf(last), transfer, now: Math.floor(Date.now() / 1000), symbol };
}

/** Refuses to move a transfer that its source never sent, whether it is named by its id or by a pasted VAA. */
export async function requireBacked(db: Db, slug: string, { transfer }: OrderContext, plan?: Plan): Promise<void> {
  const named = transfer ? [idsOf(transfer)] : [];
  if (plan && "key" in plan.operation) {
    named.push({
      departureId: null,
      arrivalId: arrivalId({ chain: plan.chainContext.chain, key: plan.operation.key }),
    });
  }
  const [trip] = (await unbackedAmong(db, slug, named)).values();
  if (trip === undefined) return;
  throw conflict(
    `This transfer is unbacked: ${trip.from ?? "its source"} never sent it, so the console will not release or redeem it. See incident ${trip.incident}.`,
  );
}

async function feeFor(db: Db, chainContext: ChainContext, departure: Departure): Promise<string> {
  if (departure.sent) return "0";
  return `${await ask(db, chainContext, (transfers, connection) => transfers.sendingFee(connection, chainContext, departure.messageId))}`;
}

/** The transfer's VAA from Wormholescan. Where several transceivers sent it, one that the destination still lacks. */
async function fetchOrder(db: Db, context: OrderContext, nonce: Hex): Promise<Order> {
  const departure = context.transfer?.departure;
  if (!departure?.sent) throw new UserError("The console has not seen this transfer sent. Paste its VAA.", "conflict");
  const source = chainContextAt(context.chainContexts, departure.chain);
  const publications =
    departure.published ??
    (await ask(db, source, (transfers, connection) => transfers.publications(connection, source, departure.messageId)));
  if (publications.length === 0) {
    throw new UserError("The console does not know which Wormhole message this is. Paste its VAA.", "conflict");
  }
  for (const [i, publication] of publications.entries()) {
    const vaa = await fetchVaa(source.network, { chain: departure.chain, ...publication });
    if (vaa === null) continue;
    const order = { action: "redeem", vaa, nonce } as const;
    const { chainContext, operation } = planOf(order, context);
    if (i === publications.length - 1 || operation.action !== "redeem") return order;
    if (!(await ask(db, chainContext, (transfers, connection) => transfers.isVaaConsumed(connection, operation))))
      return order;
  }
  const message = `Wormholescan has no VAA for this transfer yet. The guardians sign once ${departure.chain} has finalised it.`;
  throw new UserError(message, "not-found");
}

export interface OrderRequest {
  action: TransferAction;
  transfer?: string;
  /** For `redeem`, in hex or base64. Left out, it is fetched. */
  vaa?: string;
}

async function draft(db: Db, { action, transfer: id, vaa }: OrderRequest, context: OrderContext): Promise<Order> {
  const { chainContexts, transfer } = context;
  const nonce = toHex(randomBytes(32));
  if (action === "redeem" && (vaa !== undefined || id === undefined))
    return { action, vaa: normalizeVaa(vaa ?? ""), nonce };
  if (id === undefined || transfer === null)
    throw new UserError([{ path: "transfer", message: "Give the transfer's id." }]);
  if (action === "redeem") return fetchOrder(db, context, nonce);
  if (action === "release-inbound") return { action, transfer: id };
  if (action === "release-outbound") {
    const { chainContext } = planOf({ action, transfer: id, fee: "0" }, context);
    return { action, transfer: id, fee: transfer.departure ? await feeFor(db, chainContext, transfer.departure) : "0" };
  }
  const { chainContext, to, departure } = deliveryRoute(chainContexts, transfer);
  const route = { network: chainContext.network, from: chainContext.chain, to };
  const [fee, { signedQuote, price }] = await Promise.all([feeFor(db, chainContext, departure), fetchQuote(route)]);
  return { action, transfer: id, fee, signedQuote, price: `${price}` };
}

/** Gathers what an action needs (a fee, a VAA or a quote) and checks it, for the operator to read before they sign. */
export async function draftOrder(db: Db, token: TokenConfig, orderRequest: OrderRequest): Promise<Order> {
  const context = await orderContextOf(db, token, orderRequest.transfer);
  await requireBacked(db, token.slug, context);
  const order = await draft(db, orderRequest, context);
  await requireBacked(db, token.slug, context, planOf(order, context));
  return order;
}

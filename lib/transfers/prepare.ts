import type { Actor } from "@/lib/audit";
import type { Wallet } from "@/lib/auth/caller";
import type { WalletRequest } from "@/lib/authorities/payload";
import { solanaRequest } from "@/lib/authorities/wallet/solana-request";
import type { Db } from "@/lib/db";
import type { Hex } from "@/lib/ntt/address";
import { platformOf } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { toStoredJson } from "@/lib/ntt/stored-json";
import type { Connection } from "@/lib/rpc/connection";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { evmRequest } from "./evm/request";
import { surroundingsOf } from "./order";
import { planOf, type Order, type Plan } from "./plan";
import { asUnavailable } from "./rpc-reason";
import { nextStep } from "./solana/next-step";
import type { Ticket } from "./ticket";

export interface Prepared {
  /** Names this request when its result is handed in. */
  ticket: string;
  request: WalletRequest;
  /** How many more transactions the order takes after this one. Prepare it again for each. */
  remaining: number;
}

async function build(
  connection: Connection,
  plan: Plan,
  { platform, address }: Wallet,
): Promise<Omit<Prepared, "ticket">> {
  if (platform === "evm") return { request: await evmRequest(connection, plan, address as Hex), remaining: 0 };
  const { remaining, ...step } = await nextStep(connection, plan, address);
  return { request: await solanaRequest(connection, { payer: address, ...step }), remaining };
}

/** Checks an order, runs its next transaction as a trial, and gives that for the wallet to sign. */
export async function prepareOrder(
  db: Db,
  token: TokenConfig,
  { order, wallet, actor }: { order: Order; wallet: Wallet; actor: Actor },
): Promise<Prepared> {
  const { symbol, ...surroundings } = await surroundingsOf(db, token, "transfer" in order ? order.transfer : undefined);
  const plan = planOf(order, surroundings);
  const { network, chain } = plan.site;
  if (wallet.platform !== platformOf(chain)) {
    throw new UserError([{ path: "address", message: `This is sent on ${chain}. Give an address on that chain.` }]);
  }
  const built = await build(await connectionFor(db, { network, chain }), plan, wallet).catch(asUnavailable(chain));
  const ticket: Ticket = { plan, address: wallet.address, actor, symbol };
  const { id } = await db.transferTicket.create({
    data: { tokenSlug: token.slug, chain, transferId: plan.transferId, data: toStoredJson(ticket) },
  });
  return { ticket: id, ...built };
}

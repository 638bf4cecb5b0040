import type { Actor } from "@/lib/audit";
import type { Wallet } from "@/lib/auth/caller";
import type { WalletRequest } from "@/lib/owners/payload";
import type { Db } from "@/lib/db";
import { platformOf } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { planOf, type Order } from "@/lib/ntt/transfers/plan";
import { transfersFor } from "@/lib/platforms";
import { asUnavailable } from "@/lib/rpc/reason";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { orderContextOf, requireBacked } from "./order";
import { storedOrder, type PreparedOrder } from "./prepared-order";

export interface Prepared {
  /** The submission's id, to send back with the wallet's result. */
  ticket: string;
  request: WalletRequest;
  /** How many more transactions the order takes after this one. Prepare it again for each. */
  remaining: number;
}

/** Checks an order, simulates its next transaction, and returns that for the wallet to sign. */
export async function prepareOrder(
  db: Db,
  token: TokenConfig,
  { order, wallet, actor }: { order: Order; wallet: Wallet; actor: Actor },
): Promise<Prepared> {
  const { symbol, ...context } = await orderContextOf(db, token, "transfer" in order ? order.transfer : undefined);
  const plan = planOf(order, context);
  await requireBacked(db, token.slug, context, plan);
  const { network, chain } = plan.chainContext;
  if (wallet.platform !== platformOf(chain)) {
    throw new UserError([{ path: "address", message: `This is sent on ${chain}. Give an address on that chain.` }]);
  }
  const [transfers, connection] = await Promise.all([transfersFor(chain), connectionFor(db, { network, chain })]);
  const built = await transfers.prepare(connection, plan, wallet.address).catch(asUnavailable(chain));
  const prepared: PreparedOrder = { plan, address: wallet.address, actor, symbol };
  const { id } = await db.preparedOrder.create({
    data: { tokenSlug: token.slug, chain, transferId: plan.transferId, data: storedOrder(prepared) },
  });
  return { ticket: id, ...built };
}

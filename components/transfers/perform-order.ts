import { api } from "@/components/kit";
import type { Wallets } from "@/components/wallet";
import { traitsOf } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { planOf, type Order, type Plan, type OrderContext } from "@/lib/ntt/transfers/plan";
import { normalizeVaa } from "@/lib/ntt/transfers/vaa";
import { browserPlatformFor } from "@/lib/platforms/browser";
import type { OrderRequest } from "@/lib/transfers/order";
import type { Prepared } from "@/lib/transfers/prepare";
import type { Submitted } from "@/lib/transfers/submit";

// The chain clients that this needs are large, so the page loads it only when an action is opened.

export interface Draft {
  order: Order;
  /** Worked out here, from the order and the page's own data. */
  plan: Plan;
}

/** Has the server fetch a fee, a VAA or a quote, and validates its answer as untrusted input. */
export async function draftOrder(
  slug: string,
  orderRequest: OrderRequest,
  page: Omit<OrderContext, "now">,
): Promise<Draft> {
  const { order } = await api<{ order: Order }>("POST", `/api/tokens/${slug}/transfer-orders`, orderRequest);
  const swapped =
    order.action === "redeem" && orderRequest.vaa !== undefined && order.vaa !== normalizeVaa(orderRequest.vaa);
  if (order.action !== orderRequest.action || swapped)
    throw new UserError("The server's order is not the one that you asked for.");
  return { order, plan: planOf(order, { ...page, now: Math.floor(Date.now() / 1000) }) };
}

export interface Result extends Submitted {
  /** Transactions that are still to be sent. */
  remaining: number;
}

/** Sends an order's transactions in turn. The wallet is handed only a request that is a step of the plan on the page. */
export async function performOrder(
  wallets: Wallets,
  { slug, order, plan, onStep }: Draft & { slug: string; onStep(step: { number: number; of: number }): void },
): Promise<Result> {
  const { network, chain } = plan.chainContext;
  const address = await wallets.addressFor(chain);
  const checkTransfer = await browserPlatformFor(chain).transferCheck();
  const most = order.action === "redeem" ? traitsOf(chain).transfers.redeem.transactions : 1;
  const path = `/api/tokens/${slug}/transfer-orders`;
  for (let number = 1; ; number++) {
    const { ticket, request, remaining } = await api<Prepared>("POST", `${path}/prepare`, { order, address });
    const of = number + remaining;
    const check = (): string[] => (of > most ? ["It asks for too many transactions."] : checkTransfer(plan, request));
    onStep({ number, of });
    const result = await wallets.sign({ network, chain, address, request, check });
    const submitted = await api<Submitted>("POST", `${path}/submit`, { ticket, result });
    if (remaining <= 0 || submitted.status === "pending") return { ...submitted, remaining };
  }
}

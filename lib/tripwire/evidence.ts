import { displayAmount, formatAmount, type Amount } from "@/lib/ntt/amount";
import type { PeerChain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { arrivalId } from "@/lib/ntt/transfers/transfer";
import type { Rule } from "@/lib/ntt/tripwire/settings";
import type { Evidence } from "@/lib/ntt/tripwire/trip";
import type { Delivery, Excess } from "@/lib/platforms/deliveries";
import type { Head } from "@/lib/platforms/platform";

const tokens = ({ token }: ChainState, amount: Amount): string =>
  `${displayAmount(amount)} ${token.symbol ?? "tokens"}`;

export const evidenceKey = (rule: Rule, { chain }: Pick<ChainState, "chain">, id: string): string =>
  `${rule} ${chain} ${id}`;

/** What all evidence has. */
function base(rule: Rule, state: ChainState, { id, block, time }: Head & { id: string }): Omit<Evidence, "message"> {
  const blockTime = new Date(time * 1000).toISOString();
  const unknown = { from: null, transactionId: null, amount: null, recipient: null, transfer: null };
  return { key: evidenceKey(rule, state, id), rule, chain: state.chain, block, blockTime, ...unknown };
}

function ofDelivery(rule: Rule, state: ChainState, delivery: Delivery): Omit<Evidence, "message"> {
  const { key, from, transaction, amount, recipient } = delivery;
  return {
    ...base(rule, state, { ...delivery, id: key }),
    ...{ from, recipient, transactionId: transaction, amount: amount && formatAmount(amount) },
    transfer: arrivalId({ chain: state.chain, key }),
  };
}

export function unbackedDelivery(state: ChainState, delivery: Delivery, reason: string): Evidence {
  const { step, amount, recipient, from } = delivery;
  const what = `${amount ? tokens(state, amount) : "a transfer"}${recipient ? ` for ${recipient}` : ""}`;
  const message = `${state.chain} ${step} ${what}, which ${from ?? "none of its peers"} ${from ? "never " : ""}sent: ${reason}.`;
  return {
    ...ofDelivery("unbacked-delivery", state, delivery),
    message,
    ...(step !== "delivered" && { wasHeld: true }),
  };
}

export function highInflow(
  state: ChainState,
  delivery: Delivery & { from: PeerChain },
  { total, limit, percent, minutes }: { total: Amount; limit: Amount; percent: number; minutes: number },
): Evidence {
  const period = minutes === 1 ? "a minute" : `${minutes} minutes`;
  const message = `${tokens(state, total)} reached ${state.chain} from ${delivery.from} within ${period}: more than ${percent}% of the limit of ${tokens(state, limit)}.`;
  return { ...ofDelivery("high-inflow", state, delivery), message, amount: formatAmount(total), transfer: null };
}

export function unexplainedSupply(state: ChainState, excess: Excess): Evidence {
  const { fromBlock, toBlock, time, units, transaction, recipient } = excess;
  const amount = { units, decimals: state.token.decimals };
  const did = state.mode === "locking" ? `left the manager on ${state.chain}` : `were minted on ${state.chain}`;
  const message = `${tokens(state, amount)} ${did}${recipient ? ` for ${recipient}` : ""}, with no delivery to explain them.`;
  return {
    ...base("unexplained-supply", state, { id: transaction ?? `${fromBlock}-${toBlock}`, block: fromBlock, time }),
    ...{ message, recipient, transactionId: transaction, amount: formatAmount(amount) },
  };
}

/** `state` is the first reading that shows the changes. */
export function unproposedChange(
  state: ChainState,
  sentences: string[],
  transactionId: string | null = null,
): Evidence {
  const message = `No proposal made ${sentences.length === 1 ? "this change" : "these changes"}. ${sentences.join(". ")}.`;
  return {
    ...base("unproposed-change", state, { ...state, id: transactionId ?? `${state.block}` }),
    message,
    transactionId,
  };
}

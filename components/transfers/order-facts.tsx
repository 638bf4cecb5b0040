import type { ReactNode } from "react";
import { AddressFact, AddressView, Badge, Fact, Facts, Notice, TimeAgo } from "@/components/kit";
import { displayAmount, formatAmount } from "@/lib/ntt/amount";
import { traitsOf } from "@/lib/ntt/chains";
import type { Operation, Plan } from "@/lib/ntt/transfers/plan";
import { Route } from "./route";
import { amountText } from "./wording";

function sendingFee(operation: Operation): bigint {
  if (operation.action === "release-outbound") return operation.fee;
  return (operation.action === "request-delivery" && operation.release?.fee) || 0n;
}

function whatFollows({ operation, particulars, chainContext }: Plan): string {
  const { to } = particulars;
  switch (operation.action) {
    case "release-outbound":
      return `This sends the transfer's message. Unless its sender chose a relayer, it must then be redeemed on ${to}.`;
    case "release-inbound":
      return `This ${chainContext.mode === "locking" ? "unlocks" : "mints"} the tokens for the recipient.`;
    case "redeem":
      return [
        "The recipient gets the tokens, unless the inbound limit queues them or more transceivers must attest.",
        traitsOf(chainContext.chain).transfers.redeem.notice ?? [],
      ]
        .flat()
        .join(" ");
    case "request-delivery":
      return `${operation.release ? "One transaction releases the transfer and pays" : "This pays"} a relay provider to redeem it on ${to}.`;
  }
}

/** What the wallet is about to be asked, read from the plan that its request is checked against. */
export function OrderFacts({ plan, symbol }: { plan: Plan; symbol: string | null }): ReactNode {
  const { chainContext, operation, particulars } = plan;
  const { network, chain } = chainContext;
  const { amount, from, to, recipient } = particulars;
  const fee = sendingFee(operation);
  const delivery = operation.action === "request-delivery" ? operation : null;
  const coin = traitsOf(chain).nativeCoin(chain)?.symbol ?? `of ${chain}'s coin`;
  return (
    <>
      <Facts>
        <Fact label="Amount">
          <span className="font-semibold">{amountText(amount, symbol)}</span>
        </Fact>
        <Fact label="Route">
          <Route from={from} to={to} />
        </Fact>
        {recipient && <AddressFact label="Recipient" address={recipient} network={network} chain={to ?? undefined} />}
        <Fact label={`Manager on ${chain}`}>
          <AddressView whole address={chainContext.manager} network={network} chain={chain} label={null} />
        </Fact>
        {fee > 0n && (
          <Fact label="Sending fee">{`${displayAmount({ units: fee, decimals: traitsOf(chain).nativeCoin(chain)?.decimals ?? 18 })} ${coin}`}</Fact>
        )}
        {delivery && (
          <>
            <Fact label="Price">
              <span className="font-semibold">{`${displayAmount(delivery.quote.price)} ${coin}`}</span>{" "}
              <span className="text-muted">(${formatAmount(delivery.quote.dollars)} at the quote&apos;s own rate)</span>
            </Fact>
            <AddressFact label="Paid to" address={delivery.quote.payee} network={network} chain={chain} />
            <Fact label="Quote signed by">
              <AddressView whole address={delivery.quote.quoter} />{" "}
              {delivery.quote.known ? (
                <Badge tone="ok">Wormhole Labs</Badge>
              ) : (
                <Badge tone="warn">Not a known quoter</Badge>
              )}
            </Fact>
            <Fact label="Quote expires">
              <TimeAgo time={delivery.quote.expiresAt * 1000} />
            </Fact>
          </>
        )}
      </Facts>
      <p className="text-sm text-muted">{whatFollows(plan)} Your wallet pays the network&apos;s fees.</p>
      {delivery && !delivery.release && (
        <Notice tone="warn" title="The provider may not deliver it">
          A provider may look for the transfer only in the transaction that pays it, and this one was sent earlier.
          Nothing on chain refunds the price. Redeeming it yourself does not depend on anyone.
        </Notice>
      )}
    </>
  );
}

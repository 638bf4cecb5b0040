import { Ban, Check, CircleDashed } from "lucide-react";
import type { ReactNode } from "react";
import { AddressFact, AddressView, Fact, Facts, TimeAgo, TransactionLink } from "@/components/kit";
import { RefreshButton } from "@/components/imports/refresh-button";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { displayAmount } from "@/lib/ntt/amount";
import { traitsOf } from "@/lib/ntt/chains";
import { awaitedSigners, isActive } from "@/lib/proposals/status";
import type { Leg } from "@/lib/proposals/types";

function Votes({ leg }: { leg: Leg }): ReactNode {
  const { approvals, rejections, cancellations } = leg.progress;
  const groups = [
    {
      addresses: approvals.filter((address) => !cancellations.includes(address)),
      icon: Check,
      said: "signed",
      tone: "text-ok",
    },
    { addresses: [...rejections, ...cancellations], icon: Ban, said: "voted against", tone: "text-danger" },
    {
      addresses: awaitedSigners(leg).filter((address) => !rejections.includes(address)),
      icon: CircleDashed,
      said: "has not signed",
      tone: "text-muted",
    },
  ];
  return (
    <ul className="flex flex-wrap gap-x-4 gap-y-1">
      {groups.flatMap(({ addresses, icon: Icon, said, tone }) =>
        addresses.map((address) => (
          <li key={address} className="flex items-center gap-1">
            <Icon role="img" aria-label={said} className={`size-3.5 shrink-0 ${tone}`} />
            <AddressView address={address} />
          </li>
        )),
      )}
    </ul>
  );
}

function costText({ chain, cost, payload }: Leg): string {
  const { nativeCoin, wording } = traitsOf(chain);
  const coin = nativeCoin(chain);
  const amount = displayAmount({ units: cost, decimals: coin?.decimals ?? 0 });
  const what = `${amount} ${coin?.symbol ?? "of the native token"} in ${wording.costs}`;
  return payloadCodecOf(payload).votes !== null ? `${what}. Whoever executes makes up any shortfall.` : what;
}

const SIMULATED = { passed: "Passed", partial: "Passed in part", deferred: "Not yet", failed: "Failed" };

interface LegFactsProps {
  leg: Leg;
  /** Set where its chain syncs with a Safe Transaction Service. */
  service: { token: string; listed: boolean } | null;
}

export function LegFacts({ leg, service }: LegFactsProps): ReactNode {
  const { payload, progress, simulation, network, chain } = leg;
  const codec = payloadCodecOf(payload);
  const { title } = codec.facts(payload, progress.tracking);
  const timelocked = progress.scheduled !== undefined || progress.ending !== undefined;
  const voted = progress.approvals.length + progress.rejections.length + awaitedSigners(leg).length > 0;
  return (
    <Facts>
      <AddressFact label={title} address={payload.address} network={network} chain={chain} />
      {leg.sender !== payload.address && (
        <AddressFact label="Acting through" address={leg.sender} network={network} chain={chain} />
      )}
      {voted && codec.votes !== null && (
        <Fact label={`Signatures, ${progress.threshold} needed`}>
          <Votes leg={leg} />
        </Fact>
      )}
      {service && (
        <Fact label="Safe's app">
          <div className="flex flex-wrap items-center gap-x-3 gap-y-1">
            {service.listed ? "Owners can sign it there too." : "It is sent there with its first signature."}
            {service.listed && leg.status === "voting" && (
              <RefreshButton token={service.token} label="Fetch signatures" />
            )}
          </div>
        </Fact>
      )}
      {leg.cost > 0n && <Fact label="Cost">{costText(leg)}</Fact>}
      {simulation && isActive(leg) && (
        <Fact label="Simulation">
          <span className={simulation.outcome === "failed" ? "font-semibold text-danger" : "font-medium"}>
            {SIMULATED[simulation.outcome]}
          </span>{" "}
          <TimeAgo time={simulation.at} />. {simulation.message}
        </Fact>
      )}
      {progress.transaction && (
        <Fact label={leg.status === "superseded" ? "Superseded by" : timelocked ? "Scheduled in" : "Transaction"}>
          <TransactionLink id={progress.transaction.id} network={network} chain={chain} />
        </Fact>
      )}
      {progress.ending && (
        <Fact label={leg.status === "executed" ? "Released in" : "Cancelled in"}>
          <TransactionLink id={progress.ending.id} network={network} chain={chain} />
        </Fact>
      )}
    </Facts>
  );
}

import { CircleCheck, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { LimitHistory } from "@/components/monitor/limit-history";
import { displayRoughly } from "@/lib/ntt/amount";
import type { Change } from "@/lib/ntt/changes/change";
import { capacityAfter, isUnlimited } from "@/lib/ntt/limits";
import { unverifiedPeers } from "@/lib/ntt/plan";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { OUTBOUND } from "@/lib/monitor/capacity/ranges";

function PeerEvidence({ change, readings }: { change: Change & { peerChain: string }; readings: Readings }): ReactNode {
  const [problem] = unverifiedPeers([change], readings);
  const Icon = problem ? TriangleAlert : CircleCheck;
  return (
    <p className={`flex gap-1 text-xs wrap-anywhere ${problem ? "text-danger" : "text-ok"}`}>
      <Icon aria-hidden className="mt-px size-3.5 shrink-0" />
      {problem?.message ?? `Matches what was read on ${change.peerChain}`}
    </p>
  );
}

/** What the chains say about a change that has yet to be made: a peer's check, or a limit's history and the capacity it would leave. */
export function ChangeEvidence({ change, readings }: { change: Change; readings: Readings }): ReactNode {
  if (change.kind === "manager-peer" || change.kind === "transceiver-peer")
    return <PeerEvidence change={change} readings={readings} />;
  if (change.kind !== "outbound-limit" && change.kind !== "inbound-limit") return null;
  const state = stateOf(readings, change.chain);
  const now = change.kind === "outbound-limit" ? state?.outbound : state?.inbound[change.peerChain];
  if (state === null || now === undefined || isUnlimited(change.chain, now.limit)) return null;
  const proposed = isUnlimited(change.chain, change.after) ? null : change.after;
  const { network, chain, manager } = state;
  return (
    <>
      <p className="text-xs text-muted">
        Right now {displayRoughly(now.capacity)} can pass.
        {proposed && ` This would leave ${displayRoughly(capacityAfter(now, proposed))}.`}
      </p>
      <LimitHistory
        {...{ network, chain, manager, proposed }}
        route={change.kind === "outbound-limit" ? OUTBOUND : change.peerChain}
      />
    </>
  );
}

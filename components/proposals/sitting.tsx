"use client";

import { PenLine, Play } from "lucide-react";
import type { ReactNode } from "react";
import { RiskTally } from "@/components/changes/risk-badge";
import { armingSteps } from "@/components/emergency/arming-steps";
import { Badge, counted, Notice } from "@/components/kit";
import { ConnectButtons, useOwnAddresses, useWalk, WalkBar } from "@/components/walk";
import type { Wallet } from "@/lib/auth/caller";
import type { AutoStatus } from "@/lib/monitor/auto-execute/plan";
import { riskOf } from "@/lib/ntt/changes/change";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { leftUnarmed } from "@/lib/owners/safe/arming/unarmed";
import type { Arming } from "@/lib/pause/arming-view";
import { movesForward, offeredActions } from "@/lib/proposals/offers";
import { advances, mayExecute, planExecution, signingAction } from "@/lib/proposals/order";
import { awaitedSigners } from "@/lib/proposals/status";
import type { Leg } from "@/lib/proposals/types";
import { executionStep, signingStep } from "./leg-steps";
import type { LegView, ProposalFacts } from "./leg-view";
import { useGasWarnings } from "./use-gas-warnings";

interface SittingProps {
  facts: ProposalFacts;
  views: LegView[];
  linked: Wallet[];
  armings: Arming[];
  automatic: AutoStatus | null;
}

/** One line for each reason, naming all that it applies to. */
function LeftOut({ items }: { items: { name: string; reason: string }[] }): ReactNode {
  if (items.length === 0) return null;
  return (
    <Notice tone="warn" title="Left out">
      {[...new Set(items.map(({ reason }) => reason))].map((reason) => (
        <p key={reason}>
          {items.flatMap((item) => (item.reason === reason ? item.name : [])).join(", ")}: {reason}
        </p>
      ))}
    </Notice>
  );
}

/** The proposal's one button: Sign all while this person has anything to sign, and then Execute all. */
export function Sitting({ facts: { proposal, outcome }, views, linked, armings, automatic }: SittingProps): ReactNode {
  const own = useOwnAddresses(linked);
  const walk = useWalk(views.flatMap((view) => [signingStep(view), executionStep(view)]));
  const active = views.filter(({ leg }) => advances(leg));
  const sound = active.filter(({ verified, refusal }) => verified && refusal === undefined);
  const viewOf = (leg: Leg): LegView[] => sound.filter((view) => view.leg.id === leg.id);

  const toSign = sound.filter(({ leg }) => own(leg.chain).some((address) => signingAction(leg, address)));
  const pauses = armingSteps(
    armings.filter(({ chain }) => sound.some(({ leg }) => leg.chain === chain)),
    own,
  );
  const signing = toSign.length + pauses.length > 0;
  const { order, held } = planExecution(
    proposal.legs,
    outcome,
    (leg) => viewOf(leg).length > 0 && own(leg.chain).some((address) => mayExecute(leg, address)),
  );
  const keyAtWork = automatic?.state === "executing";
  const toExecute = signing || keyAtWork ? [] : order.flatMap(viewOf);
  const gas = useGasWarnings(proposal.id, walk.at ? [] : toExecute.map(({ leg }) => leg.id), [
    ...new Set(toExecute.flatMap(({ leg }) => own(leg.chain).find((address) => mayExecute(leg, address)) ?? [])),
  ]);

  const steps = signing ? [...toSign.map(signingStep), ...pauses] : toExecute.map(executionStep);
  // The first signature of a plain wallet is its execution.
  const commits = signing ? toSign : toExecute.filter(({ leg }) => payloadCodecOf(leg.payload).votes === null);
  const leftOut = [
    ...active.flatMap(({ name, refusal }) => (refusal ? { name, reason: refusal } : [])),
    ...(signing || keyAtWork
      ? []
      : held.flatMap(({ leg, reason }) => viewOf(leg).map(({ name }) => ({ name, reason })))),
  ];
  const unarmed = leftUnarmed(
    armings.filter((arming) => "safe" in arming),
    toExecute.map(({ leg }) => leg),
  );
  const strangers = sound.filter(({ leg }) => own(leg.chain).length === 0 && offeredActions(leg).some(movesForward));
  const unsigned = active.filter(({ leg }) => awaitedSigners(leg).length > 0);
  if (
    steps.length + leftOut.length + strangers.length + unsigned.length === 0 &&
    automatic === null &&
    !walk.busy &&
    !walk.stopped?.problems.length
  )
    return null;

  function caption(): string {
    if (signing) {
      const parts = [
        toSign.length > 0 && counted(toSign.length, "leg"),
        pauses.length > 0 && counted(pauses.length, "armed pause"),
      ];
      return `Signs ${parts.filter(Boolean).join(" and ")}. Your wallet asks once for each.`;
    }
    if (keyAtWork) return automatic.text;
    if (gas === null) return "Checking that you have gas…";
    if (steps.length > 1) return `In this order: ${toExecute.map(({ name }) => name).join(", ")}.`;
    if (steps.length > 0) return "Your wallet sends it, and pays the gas.";
    if (unsigned.length === 0) return "There is nothing for you to sign or execute now.";
    const signed = unsigned.some(({ leg }) => own(leg.chain).some((it) => leg.progress.approvals.includes(it)));
    const waiting = `Waiting for other signers on ${counted(unsigned.length, "leg")}.`;
    return signed ? `Your part is done. ${waiting}` : waiting;
  }

  const risks = (signing ? toSign : toExecute).flatMap(({ changes, state }) =>
    changes.map((change) => riskOf(change, state ?? undefined)),
  );
  const verb = signing ? "Sign" : "Execute";
  return (
    <>
      <div className="space-y-2 border-t p-3 empty:hidden">
        <LeftOut items={leftOut} />
        {unarmed && (
          <Notice tone="warn" title={`Executing now leaves ${unarmed} with no armed pause`}>
            The next pause needs more signatures from those who will be signers. Ask one of them to open this page.
          </Notice>
        )}
        {automatic && !keyAtWork && (
          <Notice tone={automatic.state === "failed" ? "warn" : "info"}>{automatic.text}</Notice>
        )}
        {gas !== null && gas.length > 0 && (
          <Notice
            tone="warn"
            title={gas.some(({ lacking }) => lacking) ? "Add gas first, or it may stop halfway" : "Gas was not checked"}
          >
            {gas.map(({ message }) => (
              <p key={message}>{message}</p>
            ))}
          </Notice>
        )}
        <ConnectButtons chains={strangers.map(({ leg }) => leg.chain)} />
      </div>
      <div className="sticky bottom-0 z-10 rounded-b-lg border-t bg-canvas px-4 py-3 shadow-[0_-6px_8px_-8px_rgb(0_0_0/0.4)]">
        <WalkBar
          walk={walk}
          steps={steps}
          label={steps.length === 1 ? `${verb} on ${steps[0]?.chain}` : `${verb} all`}
          icon={signing ? PenLine : Play}
          ordered={!signing}
          disabled={gas === null}
          confirm={
            commits.some(({ permanent }) => permanent)
              ? "I understand that the permanent changes cannot be undone"
              : unarmed && `I understand that ${unarmed} will have no armed pause`
          }
        >
          {/* On a small screen this bar covers part of the summary, so it repeats what must not be missed. */}
          <span className="flex flex-wrap items-center gap-1.5">
            <span>{caption()}</span>
            {steps.length > 0 && (
              <>
                <RiskTally risks={risks} />
                {leftOut.length > 0 && <Badge tone="warn">{leftOut.length} left out</Badge>}
                {signing && automatic && <Badge tone="info">Executes automatically</Badge>}
                {gas?.some(({ lacking }) => lacking) && <Badge tone="warn">Gas is lacking</Badge>}
              </>
            )}
          </span>
        </WalkBar>
      </div>
    </>
  );
}

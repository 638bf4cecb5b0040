import clsx from "clsx";
import { ArrowRight, Circle, CircleCheck, CircleDot } from "lucide-react";
import type { ReactNode } from "react";
import { FindingList } from "@/components/changes/finding-list";
import { Card, LinkButton, Notice } from "@/components/kit";
import { ProposalLinks } from "@/components/proposals/proposal-links";
import { describeMigration, STAGE_NAMES, STAGES, type Migration, type Stage } from "@/lib/ntt/plan/migration";
import type { Review } from "@/lib/proposals/review";
import { AbandonButton } from "./dialogs";
import { StrandedList } from "./stranded-card";

const WHY: Record<Stage, string> = {
  register: "From then on, every transfer is sent through them too.",
  peers: "Each accepts its partner on the other chains. A peer can be set only once.",
  drain: "A transfer that left before the registration carries only the old attestations.",
  threshold: "Every route now gets enough attestations from the transceivers that stay.",
  remove: "No chain needs them any more.",
};

function StageRow({ migration, stage }: { migration: Migration; stage: Stage }): ReactNode {
  const place = Math.sign(STAGES.indexOf(stage) - STAGES.indexOf(migration.stage));
  const left = migration.left[stage].join(", ");
  const Icon = place < 0 ? CircleCheck : place === 0 ? CircleDot : Circle;
  const ahead = left ? `Later: ${left}` : stage === "drain" ? "Later" : "Not needed";
  return (
    <li aria-current={place === 0 && "step"} className={clsx("flex gap-3 px-4 py-2.5", place > 0 && "text-muted")}>
      <Icon
        aria-hidden
        className={clsx("mt-0.5 size-4 shrink-0", place < 0 && "text-ok", place === 0 && "text-accent")}
      />
      <div className="flex min-w-0 flex-1 flex-wrap justify-between gap-x-6 gap-y-0.5">
        <div className="min-w-0 flex-1 basis-64">
          <p className="font-medium">{STAGE_NAMES[stage]}</p>
          <p className="text-muted">{WHY[stage]}</p>
        </div>
        <p className={clsx("wrap-anywhere", place === 0 && "font-medium")}>
          {place < 0 ? "Holds on every chain" : place === 0 ? `Now: ${left}` : ahead}
        </p>
      </div>
    </li>
  );
}

interface MigrationCardProps {
  token: string;
  review: Review;
  /** The proposals that may still change a transceiver or a threshold. */
  proposals: number[];
  mayPropose: boolean;
}

/** The stages of a migration, where it stands, and the next thing to do. */
export function MigrationCard({ token, review, proposals, mayPropose }: MigrationCardProps): ReactNode {
  const { migration, chains } = review;
  if (migration === null) return null;
  const { stage, left, waitingFor, transfers, breaks } = migration;
  const isOpen = chains.some(({ chain, changes }) => changes.length > 0 && left[stage].includes(chain));
  const blocked = review.findings.filter(
    ({ code, chain }) => code === "change-blocked" && chain && breaks.length === 0,
  );
  return (
    <Card
      flush
      title={`Migration, stage ${STAGES.indexOf(stage) + 1} of ${STAGES.length}`}
      description="A stage opens once the one before holds on every chain. Its transactions are safe in any order."
      actions={
        isOpen &&
        stage !== "drain" && (
          <LinkButton variant="primary" icon={ArrowRight} href={`/tokens/${token}/review`}>
            Review this stage
          </LinkButton>
        )
      }
    >
      {waitingFor.length + proposals.length > 0 && (
        <div className="space-y-2 border-b p-3">
          {proposals.length > 0 && (
            <Notice>
              Yet to execute, or to be revoked: <ProposalLinks ids={proposals} />
            </Notice>
          )}
          {waitingFor.length > 0 && <Notice tone="warn">{waitingFor.join(" ")}</Notice>}
        </div>
      )}
      <ol aria-label="Stages" className="divide-y text-sm">
        {STAGES.map((each) => (
          <StageRow key={each} migration={migration} stage={each} />
        ))}
      </ol>
      {breaks.length + blocked.length > 0 && (
        <div className="border-t">
          <FindingList findings={[...breaks, ...blocked]} />
        </div>
      )}
      {transfers.length > 0 && (
        <div className="border-t">
          <StrandedList
            token={token}
            findings={transfers}
            action={(transfer) => mayPropose && <AbandonButton token={token} transfer={transfer} />}
          />
        </div>
      )}
    </Card>
  );
}

/** Says on other pages that a migration is underway, and leads to it. */
export function MigrationNotice({ token, migration }: { token: string; migration: Migration | null }): ReactNode {
  if (migration === null) return null;
  return (
    <Notice
      tone={migration.waitingFor.length > 0 ? "warn" : "info"}
      actions={<LinkButton href={`/tokens/${token}/transceivers`}>See the stages</LinkButton>}
    >
      {describeMigration(migration)}
    </Notice>
  );
}

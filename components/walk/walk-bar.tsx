"use client";

import type { LucideIcon } from "lucide-react";
import { useState, type ReactNode } from "react";
import { Button, Checkbox, ProblemList } from "@/components/kit";
import type { Step } from "@/lib/transactions/walk";
import type { Walk } from "./use-walk";

interface WalkBarProps {
  walk: Walk;
  /** Those without a refusal are walked. With none, there is no button. */
  steps: Step[];
  label: string;
  icon: LucideIcon;
  /** Set where the order matters, so that no step may be skipped. */
  ordered?: boolean;
  /** What must be ticked first. */
  confirm?: string;
  disabled?: boolean;
  /** What the button will do, or why there is none. */
  children?: ReactNode;
}

/** A walk's one button, with its progress and where it stopped. */
export function WalkBar(props: WalkBarProps): ReactNode {
  const { walk, label, icon, ordered, confirm, disabled, children } = props;
  const { at, stopped, busy } = walk;
  const [confirmed, setConfirmed] = useState<string>();
  const steps = props.steps.filter(({ refusal }) => refusal === undefined);
  const stuck = steps.find(({ id }) => id === stopped?.step.id);
  // Those before it were taken or skipped, though the page may not show that yet.
  const rest = stuck && !ordered ? steps.slice(steps.indexOf(stuck)) : steps;
  // A tick counts for what it was given to, and not for what the button does next.
  const asked = `${ordered} ${confirm}`;
  const blocked = disabled || (confirm !== undefined && confirmed !== asked);

  return (
    <div className="space-y-3 text-sm">
      {stopped && <ProblemList title={`Stopped at ${stopped.step.label}`} problems={stopped.problems} />}
      {confirm !== undefined && steps.length > 0 && !at && (
        <Checkbox
          label={confirm}
          checked={confirmed === asked}
          onChange={({ target }) => setConfirmed(target.checked ? asked : undefined)}
        />
      )}
      <div className="flex flex-wrap items-center justify-end gap-2">
        <div role="status" className="min-w-0 flex-1 basis-full text-muted sm:basis-56">
          {at ? `${at.index + 1} of ${at.total}: ${at.step.label}. Answer in your wallet when it asks.` : children}
        </div>
        {at && at.index + 1 < at.total && (
          <Button size="lg" onClick={walk.stop}>
            Stop
          </Button>
        )}
        {!busy && !ordered && stuck && rest.length > 1 && (
          <Button size="lg" disabled={blocked} onClick={() => walk.start(rest.slice(1))}>
            Skip {stuck.label}
          </Button>
        )}
        {(steps.length > 0 || busy) && (
          <Button
            variant="primary"
            size="lg"
            className="max-sm:flex-1"
            icon={icon}
            busy={busy}
            disabled={blocked}
            onClick={() => walk.start(rest)}
          >
            {busy ? "Working" : stuck ? "Continue" : label}
          </Button>
        )}
      </div>
    </div>
  );
}

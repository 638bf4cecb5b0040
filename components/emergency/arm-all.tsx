"use client";

import { PenLine } from "lucide-react";
import type { ReactNode } from "react";
import { Card, someChains } from "@/components/kit";
import { ConnectButtons, useOwnAddresses, useWalk, WalkBar } from "@/components/walk";
import type { Wallet } from "@/lib/auth/caller";
import type { Arming } from "@/lib/pause/arming-view";
import { armingSteps } from "./arming-steps";

/** Signs every armed pause that waits for this person, in one sitting. */
export function ArmAll({ armings, linked }: { armings: Arming[]; linked: Wallet[] }): ReactNode {
  const own = useOwnAddresses(linked);
  const steps = armingSteps(armings, own);
  const walk = useWalk(steps);
  const strangers = armings.filter(
    ({ kind, chain, tokens }) =>
      kind !== "none" && own(chain).length === 0 && tokens.some(({ readiness }) => readiness.status !== "ready"),
  );
  if (steps.length + strangers.length === 0 && !walk.busy) return null;
  return (
    <Card>
      <div className="space-y-3">
        <WalkBar walk={walk} steps={steps} label="Sign all" icon={PenLine}>
          {steps.length > 0
            ? `The pause waits for your signature on ${someChains(steps)}. Signing pauses nothing now.`
            : `${someChains(strangers)} needs a wallet that is not connected.`}
        </WalkBar>
        <ConnectButtons chains={strangers.map(({ chain }) => chain)} />
      </div>
    </Card>
  );
}

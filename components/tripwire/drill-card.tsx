"use client";

import { BellRing } from "lucide-react";
import { useState, type ReactNode } from "react";
import { api, Button, Card, LinkButton, Notice, ProblemList, useAction } from "@/components/kit";
import type { TripwireDrill } from "@/lib/tripwire/view";
import { Gaps } from "./pause-preview";

export function DrillCard({ token }: { token: string }): ReactNode {
  const { run, busy, problems } = useAction();
  const [drill, setDrill] = useState<TripwireDrill>();
  const start = (): Promise<boolean> =>
    run(async () => {
      setDrill(undefined);
      setDrill((await api<{ drill: TripwireDrill }>("POST", `/api/tokens/${token}/tripwire/drill`)).drill);
    });
  const channels = <LinkButton href="/settings/alerts">Alert channels</LinkButton>;

  return (
    <Card
      title="Drill"
      description="Makes up a trip, simulates the armed pauses, and pages whoever is on call. No transaction is sent."
      actions={
        <Button icon={BellRing} busy={busy} onClick={start}>
          Run a drill
        </Button>
      }
    >
      {(drill || problems.length > 0) && (
        <div className="space-y-3">
          <ProblemList problems={problems} />
          {drill?.channels.length === 0 && (
            <Notice role="status" tone="danger" title="Nobody was alerted" actions={channels}>
              No channel takes tripwire alerts. An admin can add one.
            </Notice>
          )}
          {drill && drill.channels.length > 0 && (
            <Notice role="status" title={`Sending to ${drill.channels.join(", ")}`} actions={channels}>
              Check that it reaches whoever is on call.
            </Notice>
          )}
          {drill && <Gaps gaps={drill.gaps} />}
        </div>
      )}
    </Card>
  );
}

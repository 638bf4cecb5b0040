import { HeartPulse } from "lucide-react";
import type { ReactNode } from "react";
import { Badge, EmptyState, ListCard, Row, TimeAgo } from "@/components/kit";
import { RemoveButton } from "@/components/settings/remove-button";
import { HEARTBEAT_SECONDS } from "@/lib/alerts/heartbeat";
import type { Heartbeat } from "@/lib/alerts/stored-heartbeat";
import { TestButton } from "./channel-dialog";
import { HeartbeatDialog } from "./heartbeat-dialog";

function HeartbeatRow({ everySeconds, sentAt, failedAt, error }: Heartbeat): ReactNode {
  const isFailing = Number(failedAt) > Number(sentAt);
  return (
    <Row
      actions={
        <>
          <TestButton path="/api/heartbeat/test" name="the heartbeat" />
          <HeartbeatDialog isSet everySeconds={everySeconds} />
          <RemoveButton path="/api/heartbeat" what="the heartbeat">
            Pause the check at your monitor first, or it will report the console as down.
          </RemoveButton>
        </>
      }
    >
      <span className="font-medium">Every {everySeconds} seconds</span>
      <span className="text-muted">
        {(sentAt || isFailing) && (
          <Badge tone={isFailing ? "danger" : "ok"} className="mr-1.5">
            {isFailing ? "Failing" : "Sent"}
          </Badge>
        )}
        Last success: {sentAt ? <TimeAgo time={sentAt} /> : "none"}
      </span>
      <span className="text-muted">
        Last failure: {failedAt ? <TimeAgo time={failedAt} /> : "none"}
        {error && `. ${error}`}
      </span>
    </Row>
  );
}

export function HeartbeatCard({ heartbeat }: { heartbeat: Heartbeat | null }): ReactNode {
  return (
    <ListCard
      title="Heartbeat"
      description="A request to an outside monitor, sent only while the console can watch, alert and pause."
      actions={!heartbeat && <HeartbeatDialog isSet={false} everySeconds={HEARTBEAT_SECONDS.usual} />}
      empty={
        <EmptyState icon={HeartPulse} title="Nobody would notice a dead console">
          Give the ping address of a monitor such as Healthchecks.io, which tells you when the requests stop.
        </EmptyState>
      }
    >
      {heartbeat ? [<HeartbeatRow key="heartbeat" {...heartbeat} />] : []}
    </ListCard>
  );
}

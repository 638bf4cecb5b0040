import { BellOff } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { Badge, EmptyState, ListCard, LiveRefresh, Row, TimeAgo } from "@/components/kit";
import { RemoveButton } from "@/components/settings/remove-button";
import { ChannelDialog, TestButton, type KindForm } from "@/components/monitor/channel-dialog";
import { HeartbeatCard } from "@/components/monitor/heartbeat-card";
import { CAUSES } from "@/lib/alerts/alert";
import { listChannels, listDeliveries, type Channel, type Delivery } from "@/lib/alerts/channels";
import { causesFor, KIND_NAMES, kindOf } from "@/lib/alerts/kinds";
import { getHeartbeat } from "@/lib/alerts/stored-heartbeat";

export const metadata: Metadata = { title: "Alerts" };

const kinds = KIND_NAMES.map((name): KindForm => {
  const { label, form, pages } = kindOf(name);
  return { name, label, form, pages, causes: causesFor(name) };
});

function ChannelStatus({ channel: { latest, queued } }: { channel: Channel }): ReactNode {
  if (latest === null) return <span className="text-muted">Nothing sent yet</span>;
  return (
    <span className="text-muted">
      <Badge tone={latest.sentAt ? "ok" : "danger"} className="mr-1.5">
        {latest.sentAt ? "Delivered" : "Failing"}
      </Badge>
      {latest.sentAt ? <TimeAgo time={latest.sentAt} /> : latest.error}
      {queued > 0 && ` (${queued} queued)`}
    </span>
  );
}

function DeliveryRow({ delivery }: { delivery: Delivery }): ReactNode {
  const { title, channel, status, error, createdAt, dueAt } = delivery;
  const badges = {
    sent: <Badge tone="ok">Sent</Badge>,
    failed: <Badge tone="danger">Not sent</Badge>,
    queued: <Badge tone={error ? "warn" : "neutral"}>{error ? "Retrying" : "Queued"}</Badge>,
  };
  return (
    <Row actions={badges[status]}>
      <div>
        <p className="font-medium">{title}</p>
        <p className="text-xs text-muted">
          To {channel}, <TimeAgo time={createdAt} />. {error}{" "}
          {error && dueAt && (
            <>
              Next try <TimeAgo time={dueAt} />.
            </>
          )}
        </p>
      </div>
    </Row>
  );
}

export default async function AlertsPage(): Promise<ReactNode> {
  await requireCaller("admin");
  const { db } = application();
  const [channels, deliveries, heartbeat] = await Promise.all([listChannels(db), listDeliveries(db), getHeartbeat(db)]);
  return (
    <>
      <ListCard
        title="Alert channels"
        description="Each cause is sent once to each channel that asks for it, and retried for about a day."
        actions={<ChannelDialog kinds={kinds} />}
        empty={
          <EmptyState icon={BellOff} title="Nobody is being told">
            Add PagerDuty, Slack, Discord, Telegram, email or a webhook, to hear of a pause or an unexplained change.
          </EmptyState>
        }
      >
        {channels.map((channel) => {
          const { id, name, kind, causes, fields } = channel;
          return (
            <Row
              key={id}
              actions={
                <>
                  <TestButton path={`/api/alert-channels/${id}/test`} name={name} />
                  <ChannelDialog kinds={kinds} channel={{ id, name, kind, causes, fields }} />
                  <RemoveButton path={`/api/alert-channels/${id}`} what={name}>
                    It gets no more alerts, and those still queued for it are dropped.
                  </RemoveButton>
                </>
              }
            >
              <span className="font-medium">
                {name} <Badge className="ml-1">{kindOf(kind).label}</Badge>
              </span>
              <span className="text-muted">
                {causes.length === causesFor(kind).length
                  ? "Every cause"
                  : causes.map((cause) => CAUSES[cause].label).join(", ")}
              </span>
              <ChannelStatus channel={channel} />
            </Row>
          );
        })}
      </ListCard>
      <HeartbeatCard heartbeat={heartbeat} />
      {deliveries.length > 0 && (
        <ListCard title="Latest deliveries">
          {deliveries.map((delivery) => (
            <DeliveryRow key={delivery.id} delivery={delivery} />
          ))}
        </ListCard>
      )}
      <LiveRefresh />
    </>
  );
}

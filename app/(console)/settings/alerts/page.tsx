import { BellOff } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { Badge, EmptyState, ListCard, LiveRefresh, Row, TimeAgo } from "@/components/kit";
import { RemoveButton } from "@/components/settings/remove-button";
import { ChannelDialog, TestChannelButton } from "@/components/monitor/channel-dialog";
import { CAUSE_NAMES, CAUSES, CHANNEL_KINDS } from "@/lib/alerts/alert";
import { listChannels, listDeliveries, type Channel, type Delivery } from "@/lib/alerts/channels";

export const metadata: Metadata = { title: "Alerts" };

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
  const [channels, deliveries] = await Promise.all([listChannels(db), listDeliveries(db)]);
  return (
    <>
      <ListCard
        title="Alert channels"
        description="Each cause is sent once to each channel that asks for it, and retried for about a day."
        actions={<ChannelDialog />}
        empty={
          <EmptyState icon={BellOff} title="Nobody is being told">
            Add a Slack or Discord webhook, or one of your own, to hear of a pause or an unexplained change.
          </EmptyState>
        }
      >
        {channels.map((channel) => {
          const { id, name, kind, causes } = channel;
          return (
            <Row
              key={id}
              actions={
                <>
                  <TestChannelButton id={id} name={name} />
                  <ChannelDialog channel={{ id, name, causes }} />
                  <RemoveButton path={`/api/alert-channels/${id}`} what={name}>
                    It gets no more alerts, and those still queued for it are dropped.
                  </RemoveButton>
                </>
              }
            >
              <span className="font-medium">
                {name} <Badge className="ml-1">{CHANNEL_KINDS[kind]}</Badge>
              </span>
              <span className="text-muted">
                {causes.length === CAUSE_NAMES.length
                  ? "Every cause"
                  : causes.map((cause) => CAUSES[cause].label).join(", ")}
              </span>
              <ChannelStatus channel={channel} />
            </Row>
          );
        })}
      </ListCard>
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

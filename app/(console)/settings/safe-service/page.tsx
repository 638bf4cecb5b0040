import { Cable } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { Badge, Card, ChainMark, EmptyState, LiveRefresh, Row, Rows, TimeAgo } from "@/components/kit";
import { ServiceDialog } from "@/components/imports/service-dialog";
import { RemoveButton } from "@/components/settings/remove-button";
import { listServices, type ServiceSummary } from "@/lib/owners/safe/queue/settings";
import { findTraits, type NetworkChain } from "@/lib/ntt/chains";
import { listTokens } from "@/lib/tokens/config";

export const metadata: Metadata = { title: "Safe service" };

function Health({ service: { error, restUntil, answeredAt } }: { service: ServiceSummary }): ReactNode {
  if (error !== null) {
    return (
      <span>
        <Badge tone="warn">Failing</Badge> {error}{" "}
        {restUntil && (
          <span className="text-muted">
            Next try <TimeAgo time={restUntil} />.
          </span>
        )}
      </span>
    );
  }
  if (answeredAt === null) return <span className="text-muted">No answer yet</span>;
  return (
    <span className="text-muted">
      <Badge tone="ok">Working</Badge> Answered <TimeAgo time={answeredAt} />
    </span>
  );
}

function ServiceRow({ network, chain, service }: NetworkChain & { service: ServiceSummary | undefined }): ReactNode {
  const actions = (
    <div className="flex w-20 justify-end gap-1">
      <ServiceDialog network={network} chain={chain} existing={service} />
      {service && (
        <RemoveButton
          verb="Turn off"
          path={`/api/safe-services/${network}/${chain}`}
          what={`the Safe service of ${chain} on ${network}`}
        >
          The console keeps the signatures that it has, and no longer sees what others propose in these Safes.
        </RemoveButton>
      )}
    </div>
  );
  return (
    <Row actions={actions}>
      <span className="flex flex-wrap items-center gap-2">
        <ChainMark chain={chain} />
        <Badge>{network}</Badge>
      </span>
      <span className={service ? undefined : "text-muted"}>
        {service
          ? `${service.hosted ? "Safe’s own" : "Custom address"}, ${service.monthlyRequests.toLocaleString("en")} requests a month`
          : "Off"}
      </span>
      {service ? <Health service={service} /> : <span className="max-md:hidden" />}
    </Row>
  );
}

export default async function SafeServicePage(): Promise<ReactNode> {
  await requireCaller("admin");
  const { db } = application();
  const [services, tokens] = await Promise.all([listServices(db), listTokens(db)]);
  const used = tokens.flatMap(({ network, deployment }) =>
    deployment.chains.filter(({ chain }) => findTraits(chain)?.hasSafes).map(({ chain }) => ({ network, chain })),
  );
  const keyOf = ({ network, chain }: NetworkChain): string => `${network}/${chain}`;
  const places = new Map(
    [...used, ...services].map(({ network, chain }) => [keyOf({ network, chain }), { network, chain }]),
  );

  return (
    <Card
      flush
      title="Safe Transaction Service"
      description="Optional. Owners can then sign in Safe’s app or here, and the console sees what others propose. It checks every hash and signature itself, and carries on if the service fails."
    >
      {places.size === 0 ? (
        <EmptyState icon={Cable} title="No EVM chains yet">
          Import a token, and its EVM chains are listed here.
        </EmptyState>
      ) : (
        <Rows label="Chains">
          {[...places].map(([key, place]) => (
            <ServiceRow key={key} {...place} service={services.find((service) => keyOf(service) === key)} />
          ))}
        </Rows>
      )}
      <LiveRefresh />
    </Card>
  );
}

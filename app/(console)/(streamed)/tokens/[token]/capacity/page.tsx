import { ChartArea, Hourglass, Pause, TriangleAlert } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { Card, EmptyState, LinkButton, LiveRefresh, Notice, TimeAgo } from "@/components/kit";
import { RouteCapacity } from "@/components/monitor/route-capacity";
import { Key } from "@/components/monitor/step-chart";
import { SupplyCard } from "@/components/monitor/supply-card";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import { collateralOf } from "@/lib/ntt/checks";
import type { Route } from "@/lib/ntt/route-map";
import type { ChainState, Reading } from "@/lib/ntt/state";
import { healthOf } from "@/lib/ntt/status";
import { capacityHistory, supplyHistory } from "@/lib/monitor/capacity/history";
import { RANGE_NAMES, RANGES, type RangeName } from "@/lib/monitor/capacity/ranges";
import { isNearlySpent, routesOf } from "@/lib/monitor/capacity/routes";

export const metadata: Metadata = { title: "Capacity" };

/** Up to this many chains share the page. With more, it shows one at a time. */
const MOST_AT_ONCE = 4;

interface ChainCapacityProps {
  chain: Chain;
  last: { state: ChainState; readAt: Date } | undefined;
  reading: Reading | undefined;
  range: RangeName;
  /** The routes into this chain. */
  inbound: Route[];
}

async function ChainCapacity({ chain, last, reading, range, inbound }: ChainCapacityProps): Promise<ReactNode> {
  const error = reading?.read === "unreachable" ? reading.error : null;
  if (last === undefined) {
    return (
      <Card flush title={chain}>
        <EmptyState icon={Hourglass} title={`${chain} has not been read`}>
          {error}
        </EmptyState>
      </Card>
    );
  }
  const { network, manager, token } = last.state;
  const history = await capacityHistory(application().db, { network, chain, manager, range });
  const routes = routesOf(last.state);
  const { paused } = last.state;
  const stopped = (route: string): "Paused" | "Broken" | null => {
    const status = inbound.find(({ from }) => from === route)?.status;
    if (paused || status === "paused") return "Paused";
    return status === "broken" ? "Broken" : null;
  };
  return (
    <Card
      title={chain}
      actions={
        <span className="text-sm text-muted">
          In {token.symbol ?? "tokens"}, read <TimeAgo time={last.readAt} />
        </span>
      }
    >
      {error && (
        <Notice tone="warn" title="These figures may be out of date" className="mb-4">
          {error}
        </Notice>
      )}
      {paused && (
        <Notice
          tone="danger"
          icon={Pause}
          title={`${chain} ${error ? "was paused when last read" : "is paused"}`}
          className="mb-4"
        >
          Nothing leaves or arrives until it is unpaused.
        </Notice>
      )}
      {routes.length === 0 ? (
        <EmptyState icon={ChartArea} title="No rate limits">
          This manager was deployed without them, so no route is limited.
        </EmptyState>
      ) : (
        <ul aria-label={`Routes of ${chain}`} className="grid gap-x-8 gap-y-6 sm:grid-cols-2 lg:grid-cols-3">
          {routes.map(([route, now]) => (
            <RouteCapacity key={route} {...{ chain, route, now, history }} stopped={stopped(route)} />
          ))}
        </ul>
      )}
    </Card>
  );
}

export default async function CapacityPage(props: RouteProps<"token">): Promise<ReactNode> {
  await requireCaller();
  const [view, query] = await Promise.all([
    props.params.then((params) => loadTokenView(params.token)),
    props.searchParams,
  ]);
  const { token, readings, last } = view;
  const { findings, routes } = healthOf(token.deployment, readings, view);
  const chains = token.deployment.chains.flatMap(({ chain }) => (platformOf(chain) ? [chain] : []));
  const states = chains.flatMap((chain) => last[chain]?.state ?? []);
  const tight = states
    .filter((state) => routesOf(state).some(([, limit]) => isNearlySpent(state.chain, limit)))
    .map(({ chain }) => chain);
  const range = RANGE_NAMES.find((name) => name === query.range) ?? "day";
  const crowded = chains.length > MOST_AT_ONCE;
  const chosen = chains.find((chain) => chain === query.chain) ?? (crowded ? (tight[0] ?? chains[0]) : undefined);
  const now = new Date().getTime();
  const runs = states.length === chains.length ? await supplyHistory(application().db, { states, range }, now) : [];

  const choice = (label: string, current: boolean, to: { chain?: Chain; range: RangeName }): ReactNode => {
    const warn = label === to.chain && tight.includes(to.chain);
    return (
      <LinkButton
        key={label}
        size="sm"
        variant={current ? "secondary" : "ghost"}
        icon={warn ? TriangleAlert : undefined}
        aria-current={current ? "true" : undefined}
        href={`/tokens/${token.slug}/capacity?${to.chain ? `chain=${to.chain}&` : ""}range=${to.range}`}
      >
        {label}
        {warn && <span className="sr-only">, nearly spent</span>}
      </LinkButton>
    );
  };

  return (
    <>
      <div className="flex flex-wrap items-start justify-between gap-x-6 gap-y-2">
        <nav aria-label="Chain" className="flex min-w-0 flex-1 basis-64 flex-wrap gap-1">
          {!crowded && choice("All chains", chosen === undefined, { range })}
          {chains.map((chain) => choice(chain, chain === chosen, { chain, range }))}
        </nav>
        <nav aria-label="Time range" className="flex gap-1">
          {RANGE_NAMES.map((name) => choice(RANGES[name].label, name === range, { chain: chosen, range: name }))}
        </nav>
      </div>
      <SupplyCard
        collateral={collateralOf(token.deployment, readings)}
        standing={findings.some(({ code }) => code === "undercollateralized")}
        history={{ runs, to: now }}
        symbol={states[0]?.token.symbol ?? "tokens"}
      />
      <p className="flex flex-wrap gap-x-4 gap-y-1 text-xs text-muted">
        <Key look="area" className="text-accent">
          Capacity, at its lowest
        </Key>
        <Key look="dashed" className="text-muted">
          Limit
        </Key>
        A gap is time in which the chain was not read.
      </p>
      {(chosen ? [chosen] : chains).map((chain) => (
        <ChainCapacity
          key={chain}
          chain={chain}
          last={last[chain]}
          reading={readings[chain]}
          range={range}
          inbound={routes.filter(({ to }) => to === chain)}
        />
      ))}
      <LiveRefresh seconds={15} />
    </>
  );
}

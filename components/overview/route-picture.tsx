"use client";

import clsx from "clsx";
import { useState, type ReactNode } from "react";
import { Card } from "@/components/kit";
import { RouteGrid } from "./route-grid";
import { RouteRing } from "./route-ring";
import { routeKey, routeLooks, type RouteView } from "./route-view";

/** Past this many chains the lines of a ring cross too often to follow. */
const MOST_IN_RING = 5;

function Detail({ route: { from, to, look, ends } }: { route: RouteView }): ReactNode {
  const { label, meaning, text } = routeLooks[look];
  return (
    <>
      <strong className="font-semibold text-ink">
        {from} → {to}
      </strong>{" "}
      <span className={`font-medium ${text}`}>{label}.</span> {meaning}{" "}
      {ends && `Out of ${from}: ${ends[0]}. Into ${to}: ${ends[1]}.`}
    </>
  );
}

function Tally({ routes }: { routes: RouteView[] }): ReactNode {
  return (
    <ul aria-label="Routes by state" className="flex flex-wrap gap-1.5 text-xs font-medium">
      {Object.entries(routeLooks).map(([look, { label, mark, text, fill }]) => {
        const count = routes.filter((route) => route.look === look).length;
        return (
          count > 0 && (
            <li key={look} className={`rounded-sm px-1.5 py-0.5 ${text} ${fill}`}>
              <span aria-hidden>{mark}</span> {count} {label.toLowerCase()}
            </li>
          )
        );
      })}
    </ul>
  );
}

export function RoutePicture({ chains, routes }: { chains: string[]; routes: RouteView[] }): ReactNode {
  const [selected, setSelected] = useState<string | null>(null);
  const current = routes.find((route) => routeKey(route) === selected);
  const parts = { chains, routes, selected: current ? selected : null, onSelect: setSelected };
  if (routes.length === 0) {
    return (
      <Card title="Routes" description="None yet. To open one, give two chains an inbound limit from each other." />
    );
  }
  return (
    <Card
      flush
      title="Routes"
      description="What can pass right now without waiting."
      actions={<Tally routes={routes} />}
    >
      <div className="flex flex-wrap items-center justify-center gap-x-8 gap-y-2 p-3 *:mx-0">
        {chains.length <= MOST_IN_RING && <RouteRing {...parts} />}
        <RouteGrid {...parts} />
      </div>
      <p
        className={clsx(
          "min-h-10 rounded-b-lg border-t bg-canvas px-4 py-2.5 text-sm wrap-anywhere text-muted",
          current && "sticky bottom-0 z-20",
        )}
      >
        {current ? <Detail route={current} /> : "Point at a route, or use the arrow keys, for its exact figures."}
      </p>
    </Card>
  );
}

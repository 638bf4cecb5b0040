import clsx from "clsx";
import type { ReactNode } from "react";
import { chainMonogram } from "@/components/kit";
import type { RoutesProps } from "./route-grid";
import { routeKey, routeLooks, type RouteView } from "./route-view";

const [WIDTH, HEIGHT, NODE] = [360, 260, 19];

interface Point {
  x: number;
  y: number;
}

function placeOf(index: number, count: number): Point {
  const angle = count === 2 ? Math.PI * (1 - index) : (2 * Math.PI * index) / count - Math.PI / 2;
  // A triangle stands on its base, so it is drawn taller and lower to fill the frame.
  const [radius, drop] = count === 3 ? [110, 27] : [86, 0];
  const round = (value: number): number => Math.round(value * 10) / 10;
  return { x: round(WIDTH / 2 + 124 * Math.cos(angle)), y: round(HEIGHT / 2 + drop + radius * Math.sin(angle)) };
}

/** One direction of a route. Its solid part is the capacity that is left. */
function Lane({ from, to, route }: { from: Point; to: Point; route: RouteView }): ReactNode {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const [start, end] = [NODE + 8, Math.round(Math.hypot(dx, dy)) - NODE - 16];
  const degrees = Math.round((Math.atan2(dy, dx) * 1800) / Math.PI) / 10;
  const flowing = route.look === "open" || route.look === "low";
  const line = { y1: 0, y2: 0, x1: start, stroke: "currentColor", strokeLinecap: "round" } as const;
  return (
    <g transform={`translate(${from.x} ${from.y}) rotate(${degrees}) translate(0 6)`}>
      <line {...line} x2={end} stroke="transparent" strokeWidth={12} />
      {flowing ? (
        <>
          <line {...line} x2={end} strokeWidth={3} opacity={0.25} />
          {route.share > 0 && <line {...line} x2={start + (end - start) * route.share} strokeWidth={3} />}
        </>
      ) : (
        <line {...line} x2={end} strokeWidth={1.5} strokeDasharray="3 5" />
      )}
      <path d={`M${end} -4.5 l9 4.5 l-9 4.5 z`} fill="currentColor" />
    </g>
  );
}

/** The shape of a small mesh. The grid beside it says the same in words. */
export function RouteRing({ chains, routes, selected, onSelect }: RoutesProps): ReactNode {
  const place = (chain: string): Point => placeOf(chains.indexOf(chain), chains.length);
  const margin = chains.length === 2 ? 85 : 0;
  return (
    <svg
      aria-hidden
      viewBox={`0 ${margin} ${WIDTH} ${HEIGHT - 2 * margin}`}
      className="mx-auto w-full max-w-sm shrink-0"
    >
      {routes.map((route) => (
        <g
          key={routeKey(route)}
          onPointerEnter={() => onSelect(routeKey(route))}
          className={clsx(
            routeLooks[route.look].text,
            selected !== null && selected !== routeKey(route) && "opacity-40",
          )}
        >
          <Lane from={place(route.from)} to={place(route.to)} route={route} />
        </g>
      ))}
      {chains.map((chain) => {
        const { x, y } = place(chain);
        return (
          <g key={chain} transform={`translate(${x} ${y})`} textAnchor="middle">
            <circle r={NODE} className="fill-sunken stroke-line-strong" />
            <text y={4} className="fill-muted text-xs font-semibold">
              {chainMonogram(chain)}
            </text>
            <text
              y={y < HEIGHT / 2 ? -NODE - 7 : NODE + 15}
              className="fill-ink stroke-surface stroke-3 text-xs font-medium [paint-order:stroke]"
            >
              {chain}
            </text>
          </g>
        );
      })}
    </svg>
  );
}

import clsx from "clsx";
import type { KeyboardEvent, ReactNode } from "react";
import { routeKey, routeLooks, type RouteView } from "./route-view";

/** Past this many chains a cell has no room for a figure. */
const MOST_WITH_FIGURES = 5;

const STEPS: Record<string, [number, number]> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

/** The grid is one tab stop. Arrows move to the next cell that holds a route. */
function moveFocus(event: KeyboardEvent<HTMLTableElement>): void {
  const step = STEPS[event.key];
  const cell = (event.target as HTMLElement).closest("td");
  if (step === undefined || cell === null) return;
  event.preventDefault();
  const { rows } = event.currentTarget;
  let [row, column] = [(cell.parentElement as HTMLTableRowElement).rowIndex, cell.cellIndex];
  for (;;) {
    const next = rows[(row += step[0])]?.cells[(column += step[1])];
    const button = next?.querySelector("button");
    if (next === undefined || button) return button?.focus();
  }
}

function CellContent({ route, dense }: { route: RouteView; dense: boolean }): ReactNode {
  const { mark } = routeLooks[route.look];
  const size = `${route.share * 100}%`;
  if (dense)
    return mark || <span className="absolute inset-x-0 bottom-0 bg-current opacity-45" style={{ height: size }} />;
  return (
    <>
      {mark && <span className="mr-1">{mark}</span>}
      <span className={clsx(route.look === "open" && "text-ink")}>{route.brief}</span>
      <span className="absolute bottom-0 left-0 h-1 bg-current" style={{ width: size }} />
    </>
  );
}

export interface RoutesProps {
  chains: string[];
  routes: RouteView[];
  selected: string | null;
  onSelect(key: string): void;
}

/** Senders down the side and receivers along the top, which stays readable with any number of chains. */
export function RouteGrid({ chains, routes, selected, onSelect }: RoutesProps): ReactNode {
  const byKey = new Map(routes.map((route) => [routeKey(route), route]));
  const dense = chains.length > MOST_WITH_FIGURES;
  const current = byKey.get(selected ?? "");
  const tabStop = current ?? routes[0];
  const heading = (lit: boolean): string => clsx("text-xs font-medium", lit ? "text-ink" : "text-muted");

  return (
    <div className="relative min-w-0 overflow-x-auto p-1">
      <table aria-label="Routes" onKeyDown={moveFocus} className="mx-auto border-separate border-spacing-0.5">
        <thead>
          <tr>
            <td className="pr-2 pb-1 text-right align-bottom text-xs whitespace-nowrap text-muted">from ↓ to →</td>
            {chains.map((to) => (
              <th
                key={to}
                scope="col"
                className={clsx("pb-1 align-bottom", !dense && "px-1.5", heading(current?.to === to))}
              >
                <span className={clsx(dense && "mx-auto block rotate-180 [writing-mode:vertical-rl]")}>{to}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {chains.map((from) => (
            <tr key={from}>
              <th
                scope="row"
                className={clsx("sticky left-0 z-10 bg-surface pr-2 text-right", heading(current?.from === from))}
              >
                {from}
              </th>
              {chains.map((to) => {
                const key = routeKey({ from, to });
                const route = byKey.get(key);
                if (route === undefined) {
                  return (
                    <td key={to} className="p-0 text-center text-xs text-muted">
                      {from !== to && (dense ? "·" : "No route")}
                    </td>
                  );
                }
                const { fill, text, label } = routeLooks[route.look];
                return (
                  <td key={to} className="p-0">
                    <button
                      type="button"
                      tabIndex={route === tabStop ? 0 : -1}
                      aria-label={`${from} to ${to}: ${route.brief === label ? label : `${label}, ${route.brief}`}`}
                      onFocus={() => onSelect(key)}
                      onPointerEnter={() => onSelect(key)}
                      className={clsx(
                        "relative block overflow-hidden rounded-sm font-medium whitespace-nowrap tabular-nums",
                        dense ? "size-6 text-xs" : "h-11 w-full min-w-18 px-1.5 text-sm sm:min-w-24",
                        route === current && "ring-2 ring-accent",
                        fill,
                        text,
                      )}
                    >
                      <CellContent route={route} dense={dense} />
                    </button>
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

import type { ReactNode } from "react";
import { Notice } from "@/components/kit";
import type { Gap } from "@/lib/tripwire/gaps";
import type { TripwireChain } from "@/lib/tripwire/view";

const figure = (calls: number): string => calls.toLocaleString("en");

/** Like gaps fold into one line, so that nine chains with one endpoint each do not hide an unarmed one. */
function linesOf(gaps: Gap[]): string[] {
  const lone = gaps.filter(({ code }) => code === "one-endpoint");
  if (lone.length < 2) return gaps.map(({ message }) => message);
  const folded = `${lone.map(({ chain }) => chain).join(", ")} each have only one endpoint, which could hide a forgery or fake one. Add two more for each.`;
  return [...gaps.filter((gap) => !lone.includes(gap)).map(({ message }) => message), folded];
}

export function Gaps({ gaps }: { gaps: Gap[] }): ReactNode {
  if (gaps.length === 0) return null;
  return (
    <Notice tone="warn" title="An automatic pause has gaps">
      <ul className="space-y-1">
        {linesOf(gaps).map((line) => (
          <li key={line}>{line}</li>
        ))}
      </ul>
    </Notice>
  );
}

/** What following every block costs. */
export function Costs({ chains }: { chains: TripwireChain[] }): ReactNode {
  return (
    <table className="w-full text-sm">
      <caption className="pb-1 text-left text-xs text-muted">
        To pause in seconds it follows every block, outside the call budget. Calls a day, to each endpoint, about:
      </caption>
      <thead className="text-xs text-muted">
        <tr>
          <th className="py-1 text-left font-medium">Chain</th>
          <th className="py-1 text-right font-medium">With WebSocket</th>
          <th className="py-1 text-right font-medium">Without</th>
        </tr>
      </thead>
      <tbody className="divide-y border-t tabular-nums">
        {chains.map(({ chain, callsADay }) => (
          <tr key={chain}>
            <th scope="row" className="py-1 text-left font-normal">
              {chain}
            </th>
            <td className="py-1 text-right">{figure(callsADay.subscribed)}</td>
            <td className="py-1 text-right">{figure(callsADay.polled)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

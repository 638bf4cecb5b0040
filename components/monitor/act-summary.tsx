import type { ReactNode } from "react";
import { FoldList } from "@/components/changes/fold-list";
import { AddressView } from "@/components/kit";
import { chainsOf, type Act } from "@/lib/monitor/changes/acts";
import type { ControlChange } from "@/lib/monitor/changes/control";
import { isChange, isControl } from "@/lib/monitor/changes/difference";
import { foldChanges } from "@/lib/ntt/changes/fold";
import type { Readings } from "@/lib/ntt/state";

const likeness = ({ holder, subject, before, after }: ControlChange): string => [holder, subject, before, after].join();

/** What an act did, with one line for what is alike on its chains. */
export function ActSummary({ act, readings }: { act: Act; readings: Readings }): ReactNode {
  const all = act.flatMap(({ changes }) => changes);
  const [changes, control] = [all.filter(isChange), all.filter(isControl)];
  const lines = [...new Map(control.map((change) => [likeness(change), change]))];
  return (
    <div className="divide-y">
      {changes.length > 0 && <FoldList folds={foldChanges(changes, readings)} />}
      {lines.length > 0 && (
        <ul aria-label="Changes of control" className="divide-y text-sm">
          {lines.map(([key, { holder, subject, item, before, after }]) => {
            const alike = control.filter((change) => likeness(change) === key);
            const [start = "", end] = item ? subject.split(item) : [subject];
            return (
              <li key={key} className="grid items-baseline gap-x-4 px-4 py-2 md:grid-cols-[20rem_minmax(0,1fr)]">
                <span className="first-letter:uppercase">
                  {alike.length > 1 ? `${alike.length} ${holder}s` : holder} on {chainsOf(alike)}
                </span>
                <span className="flex flex-wrap items-baseline gap-x-1.5 wrap-anywhere">
                  <span className="first-letter:uppercase">{start}</span>
                  {item && <AddressView whole address={item} />}
                  {end}
                  {before !== null && <span className="text-muted">{before} →</span>}
                  <span className="font-semibold">{after}</span>
                </span>
              </li>
            );
          })}
        </ul>
      )}
    </div>
  );
}

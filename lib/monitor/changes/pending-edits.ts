import { sameChanges } from "@/lib/ntt/changes/apply";
import { kindOf, type Change } from "@/lib/ntt/changes/change";
import type { Deployment } from "@/lib/ntt/deployment";
import { wantedChanges } from "@/lib/ntt/plan";
import type { ChainState } from "@/lib/ntt/state";
import { isChange, keyOf } from "./difference";
import type { Unexplained } from "./unexplained";

/** Whether a planned change only puts back what open reports say was changed outside the console. */
export function undoesOutsideChange(planned: Change, open: Unexplained[]): boolean {
  const first = open
    .flatMap(({ changes }) => changes.filter(isChange))
    .find((change) => change.chain === planned.chain && keyOf(change) === keyOf(planned));
  return first !== undefined && sameChanges([planned], [{ ...planned, after: first.before } as Change]);
}

/** The edits that await a proposal, in the fields of the config that adopting a report writes. */
export function pendingEdits(
  deployment: Deployment,
  { state, report, open }: { state: ChainState; report: Unexplained; open: Unexplained[] },
): Change[] {
  const fieldsOf = (change: Change): string[] => kindOf(change).fileFields(change);
  const written = report.changes.filter(isChange).flatMap(fieldsOf);
  return wantedChanges(deployment, { [state.chain]: { read: "ok", state } }).filter(
    (change) => fieldsOf(change).some((field) => written.includes(field)) && !undoesOutsideChange(change, open),
  );
}

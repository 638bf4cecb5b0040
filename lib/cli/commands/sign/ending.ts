import { counted, printReport, type ExitCode, type Report } from "@/lib/cli/output/report";
import { isUserError, messageOf, type Problem } from "@/lib/ntt/problem";
import { advances, mayExecute } from "@/lib/proposals/order";
import { isActive, isDead } from "@/lib/proposals/status";
import type { Leg } from "@/lib/proposals/types";
import type { Checked } from "./check";
import { Refused } from "./refusal";
import { accountFor, byKey, type Run } from "./run";
import { legToJson } from "./show";

/** Where a leg stands once the run is over, and what it waits for. */
export function standing(run: Run, leg: Leg, held: string | undefined): string {
  const { status, progress } = leg;
  if (!isActive(leg)) return [status, ...(progress.stale ?? [])].join(". ");
  if (progress.error !== undefined) return "not checked, so left out";
  if (!run.shown?.decoded.some(({ id }) => id === leg.id)) return "left out. Sign it in the console";
  const keyless = accountFor(run, leg) === undefined ? ". It needs a key for this chain" : "";
  if (status === "voting" || status === "unsent") {
    const yours = byKey(run, (_, address) => progress.approvals.includes(address))(leg) ? ", yours included" : "";
    return `${progress.approvals.length} of ${progress.threshold} approvals${yours}${keyless}`;
  }
  if (status === "waiting") return "approved, and waits for a time lock or an earlier transaction";
  if (status !== "ready")
    return status === "scheduled" ? "scheduled in its timelock" : "to be sent with its owner's own tools";
  const mine = byKey(run, mayExecute)(leg);
  return `ready${held ? `. ${held}` : mine ? ". Execute it with --execute" : keyless || ", for another key to execute"}`;
}

/** Whether the run counts as a success, given where it leaves the legs. */
export function verdict(run: Run, { legs }: Checked): Partial<Report> {
  const active = legs.filter(advances);
  const errors = active.flatMap(({ chain, progress: { error } }) =>
    error ? [{ path: `chains.${chain}`, message: error }] : [],
  );
  const approves = byKey(run, ({ progress }, address) => progress.approvals.includes(address));
  const dropped = active.find(
    (leg) =>
      leg.status === "voting" &&
      !leg.progress.error &&
      !approves(leg) &&
      run.done.some((done) => done.leg.id === leg.id && done.action === "sign"),
  );
  if (dropped)
    return { errors, failed: true, summary: `The console did not keep your signature for ${dropped.chain}.` };
  const ended = legs.some(
    (leg) => leg.purpose === "change" && (isDead(leg) || leg.status === "stale" || leg.status === "withdrawn"),
  );
  if (ended)
    return { errors, failed: true, summary: "This proposal cannot be completed as it is. Look at it in the console." };
  const isStranger =
    run.done.length + run.armed.length + errors.length === 0 &&
    active.some(({ status }) => status === "voting" || status === "unsent") &&
    !legs.some(approves);
  const addresses = run.accounts.map(({ address }) => address).join(" or ");
  return isStranger ? { failed: true, summary: `No leg is waiting for ${addresses}.` } : { errors };
}

export function stopped({ at, done }: Run, error: unknown): Partial<Report> {
  if (error instanceof Refused)
    return { findings: error.findings, summary: "Refused. Do not sign it anywhere until this is explained." };
  const problems: Problem[] = isUserError(error) ? error.problems : [{ message: messageOf(error) }];
  const errors = problems.map((problem) => ({ ...(at && { path: `chains.${at.chain}` }), ...problem }));
  return { errors, summary: done.length > 0 ? "Run it again to do the rest." : "" };
}

export function report({ options, done, armed, shown }: Run, ending: Partial<Report>): ExitCode {
  const executed = done.filter(({ action }) => action === "execute").length;
  const counts = [
    done.length > executed && `Signed ${counted(done.length - executed, "leg")}.`,
    armed.length > 0 && `Signed ${counted(armed.length, "armed pause")}.`,
    executed > 0 && `Executed ${counted(executed, "leg")}.`,
  ];
  const summary = [done.length + armed.length === 0 && "Nothing was signed.", ...counts, ending.summary]
    .filter(Boolean)
    .join(" ");
  const extra = {
    proposal: options.proposal,
    legs: shown?.legs.map((leg) => legToJson(shown, leg)) ?? [],
    done: done.map(({ leg, action, transactionId }) => ({ leg: leg.id, chain: leg.chain, action, transactionId })),
    armed,
    ...ending.extra,
  };
  // As text, these were printed before the question.
  const read = options.json &&
    shown && { changes: shown.decoded.flatMap(({ changes }) => changes), findings: shown.findings };
  return printReport({ readings: shown?.readings, ...read, ...ending, summary, extra }, options);
}

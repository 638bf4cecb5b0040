import { platformOf } from "./chains";
import { checkFile, checkState, sortFindings } from "./checks";
import type { Deployment } from "./deployment";
import { plan, type Plan, type PlanOptions } from "./plan";
import { stateOf, type Readings } from "./state";

export interface Status extends Plan {
  /** `unknown` where a supported chain was not read or the file is at fault. It wins over `drift`. */
  sync: "in-sync" | "drift" | "unknown";
}

/** Compares a file with its chains: the plan, the findings without duplicates, and whether they are in sync. */
export function statusOf(deployment: Deployment, readings: Readings, options?: PlanOptions): Status {
  const { changes, findings: unbuilt, errors } = plan(deployment, readings, options);
  const live = [...checkState(deployment, readings), ...unbuilt];
  const told = new Set(live.map(({ code, chain }) => `${code} ${chain}`));
  const inFile = checkFile(deployment).filter(
    ({ code, chain }) =>
      !told.has(`${code} ${chain}`) && !(code === "limit-base-units" && chain && stateOf(readings, chain)),
  );
  const findings = sortFindings([...live, ...inFile]);

  const unread = deployment.chains.some(({ chain }) => platformOf(chain) !== null && stateOf(readings, chain) === null);
  const drifts = changes.length > 0 || unbuilt.some(({ severity }) => severity !== "note");
  return { changes, findings, errors, sync: unread || errors.length > 0 ? "unknown" : drifts ? "drift" : "in-sync" };
}

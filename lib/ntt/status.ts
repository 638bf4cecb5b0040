import { platformOf } from "./chains";
import { checkFile, checkState, sortFindings, standingFindings, type Earlier } from "./checks";
import type { Deployment, DesiredChain } from "./deployment";
import type { Finding } from "./finding";
import { plan, type Plan, type PlanOptions } from "./plan";
import { routesOf, routeTroubles, type Route, type RouteTrouble } from "./route-map";
import { stateOf, type Readings } from "./state";

/** How a deployment is doing, whether or not it matches its file. */
export interface Health {
  findings: Finding[];
  routes: Route[];
  troubles: RouteTrouble[];
}

/** With `earlier`, the findings include those that an unread chain leaves standing. */
export function healthOf(deployment: Deployment, readings: Readings, earlier?: Earlier): Health {
  const standing = earlier ? standingFindings(deployment, readings, earlier) : [];
  const findings = sortFindings([...checkState(deployment, readings), ...standing]);
  const routes = routesOf(deployment, readings, findings);
  return { findings, routes, troubles: routeTroubles(routes) };
}

/** Whether a headline may say that all is well, given that the chains match the file. */
export function isWell({ findings, troubles }: Pick<Health, "findings" | "troubles">): boolean {
  return troubles.length === 0 && findings.every(({ severity }) => severity !== "critical");
}

/** Its `changes` include those that a migration holds back. */
export interface Status extends Omit<Plan, "later"> {
  troubles: RouteTrouble[];
  /** `unknown` where a supported chain was not read or the file is at fault. It wins over `drift`. */
  sync: "in-sync" | "drift" | "unknown";
}

/** Compares a file with its chains: the plan, the findings without duplicates, and whether they are in sync. */
export function statusOf(
  deployment: Deployment,
  readings: Readings,
  options: PlanOptions & { earlier?: Earlier } = {},
): Status {
  const { changes: now, later, migration, findings: unbuilt, errors } = plan(deployment, readings, options);
  const changes = [...now, ...later];
  const { findings: checked, troubles } = healthOf(deployment, readings, options.earlier);
  const live = [...checked, ...unbuilt];
  const told = new Set(live.map(({ code, chain }) => `${code} ${chain}`));
  // A file need not say that a manager ignores its limits.
  const chains = deployment.chains.map((desired): DesiredChain => {
    const state = stateOf(readings, desired.chain);
    return state ? { ...desired, noRateLimit: state.rateLimitSeconds === 0 || undefined } : desired;
  });
  const inFile = checkFile({ ...deployment, chains }).filter(
    ({ code, chain }) =>
      !told.has(`${code} ${chain}`) && !(code === "limit-base-units" && chain && stateOf(readings, chain)),
  );
  const findings = sortFindings([...live, ...inFile]);

  const unread = deployment.chains.some(({ chain }) => platformOf(chain) !== null && stateOf(readings, chain) === null);
  const drifts = changes.length > 0 || unbuilt.some(({ severity }) => severity !== "note");
  const sync = unread || errors.length > 0 ? "unknown" : drifts ? "drift" : "in-sync";
  return { changes, findings, errors, migration, troubles, sync };
}

import type { Change } from "../changes/change";
import type { Finding } from "../finding";

/** One fault on one chain or route, before similar ones are merged into findings. */
export interface Observation extends Omit<Finding, "fix"> {
  /** Worked out only for a finding that is shown. Empty where there is no fix. */
  fix?: () => Change[];
  /** The message for this fault on several of a chain's routes at once. */
  forMany?: (peers: string) => string;
}

const MERGE_FROM = 3;
const SEVERITIES = ["critical", "warning", "note"];

/** Most severe first, and otherwise in the order given. */
export function sortFindings(findings: Finding[]): Finding[] {
  return findings.toSorted((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
}

export function keyOf({ code, chain, peerChain, message }: Observation): string {
  return [code, chain, peerChain, message].join("\n");
}

export function withoutFix({ fix: _fix, forMany: _forMany, ...finding }: Observation): Finding {
  return finding;
}

/** Findings to show. The same mild fault on three or more of a chain's routes becomes one. */
export function toFindings(observations: Observation[]): Finding[] {
  const groups = new Map<string | Observation, [Observation, ...Observation[]]>();
  for (const observation of observations) {
    const key = observation.forMany ? `${observation.code} ${observation.chain}` : observation;
    const group = groups.get(key);
    if (group) group.push(observation);
    else groups.set(key, [observation]);
  }
  const withFix = (finding: Finding, group: Observation[]): Finding => {
    const fix = group.flatMap((observation) => observation.fix?.() ?? []);
    return fix.length > 0 ? { ...finding, fix } : finding;
  };
  const findings = [...groups.values()].flatMap((group) => {
    const [{ code, severity, chain, forMany }] = group;
    if (!forMany || group.length < MERGE_FROM) return group.map((one) => withFix(withoutFix(one), [one]));
    const message = forMany(group.map(({ peerChain }) => peerChain).join(", "));
    return [withFix({ code, severity, chain, message }, group)];
  });
  return sortFindings(findings);
}

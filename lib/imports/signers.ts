import type { Call } from "@/lib/ntt/call";
import type { Change } from "@/lib/ntt/changes/change";
import { describeChange } from "@/lib/ntt/changes/describe";
import { isSignerChange } from "@/lib/ntt/changes/signers";
import type { Finding } from "@/lib/ntt/finding";
import { describeSafeAdminCall } from "@/lib/owners/safe/describe-admin";

/** How some calls change who signs, in sentences. No file lists the signers, so nothing can confirm that it is meant. */
export function onSigners(calls: Call[], decoded: Change[]): { membership: string[]; findings: Finding[] } {
  const changes = decoded.filter(isSignerChange);
  const [first] = changes;
  if (first === undefined) return { membership: [], findings: [] };
  const { chain, multisig } = first;
  const ofSafe = calls.flatMap((call) => ("to" in call && describeSafeAdminCall(multisig, call)) || []);
  const threshold = changes.findLast((change) => change.kind === "signer-threshold");
  const alone = threshold?.after === 1 && threshold.before !== 1;
  const message = alone
    ? `Any one signer of ${threshold.multisig} could then act alone.`
    : `It changes who signs for ${multisig}. Confirm each address with its holder, by another channel.`;
  return {
    membership: ofSafe.length > 0 ? ofSafe : changes.map((change) => `${describeChange(change).sentence}.`),
    findings: [{ code: "signers-changed", severity: alone ? "critical" : "warning", chain, message }],
  };
}

import type { ChainAccess } from "@/lib/imports/decode";
import { applyChanges, settingOf } from "@/lib/ntt/changes/apply";
import { kindOf, riskOf, type Change } from "@/lib/ntt/changes/change";
import { describeChange, type ChangeDescription } from "@/lib/ntt/changes/describe";
import { isSignerChange, movedBy } from "@/lib/ntt/changes/signers";
import { checkOutcome, sortFindings, type Outcome } from "@/lib/ntt/checks";
import type { Deployment } from "@/lib/ntt/deployment";
import type { Finding } from "@/lib/ntt/finding";
import { plan } from "@/lib/ntt/plan";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { nonceOf } from "@/lib/owners/codecs";
import type { Leg, Proposal } from "@/lib/proposals/types";
import { checkChain } from "./check-chain";
import type { Advice } from "./session";

/** A proposal as the signer's own file and chains show it. With a critical finding, none of it may be signed. */
export interface Checked {
  legs: Leg[];
  /** The legs still to execute, with the changes that their bytes make. */
  decoded: Leg[];
  readings: Readings;
  outcome: Outcome;
  findings: Finding[];
}

export const isCritical = ({ severity }: Finding): boolean => severity === "critical";

const joinerOf = (change: Change): string | undefined => (isSignerChange(change) ? movedBy(change).joins : undefined);

/** Whom the file names for a role that a change gives to another. The plan cannot always take a role back. */
function holderInstead({ chains }: Deployment, change: Change): string | undefined {
  const desired = chains.find(({ chain }) => chain === change.chain);
  const named = desired && kindOf(change).holderInFile?.(desired);
  return named === change.after ? undefined : (named ?? undefined);
}

/**
 * The changes that the signer's file does not ask for. A console that lies about both the bytes and their description
 * is caught only here, or by the person reading. So with nobody reading, a permanent change against the file is refused.
 */
function againstFile(deployment: Deployment, readings: Readings, legs: Leg[], unattended: boolean): Finding[] {
  const after = { ...readings };
  for (const { chain, changes } of legs) {
    const state = stateOf(after, chain);
    if (state) after[chain] = { read: "ok", state: applyChanges(state, changes) };
  }
  const [asked, undoing] = [plan(deployment, readings).changes, plan(deployment, after).changes];

  function judge(change: Change): Finding[] {
    const { chain } = change;
    const state = stateOf(readings, chain) ?? undefined;
    const isSameSetting = (other: Change): boolean => other.chain === chain && settingOf(other) === settingOf(change);
    const isSame = (other: Change): boolean => isSameSetting(other) && describe(other).after === describe(change).after;
    const describe = (each: Change): ChangeDescription => describeChange(each, state?.token);
    // A setting that can be written only once has no undoing, so what the file asked for stands in.
    const rival = undoing.find(isSameSetting) ?? asked.find((other) => isSameSetting(other) && !isSame(other));
    const named = rival ? describe(rival).after : holderInstead(deployment, change);
    const risk = riskOf(change, state);
    if (named === undefined && (asked.some(isSame) || risk === "neutral" || risk === "tightens")) return [];

    const refused = unattended && risk === "permanent" && named !== undefined;
    const message = [
      `${chain}: ${describe(change).subject} → ${describe(change).after},`,
      named === undefined ? "which your file does not ask for." : `where your file has ${named}.`,
      ...(refused
        ? ["That cannot be undone, so --yes does not sign it. Update your file, or confirm it yourself."]
        : []),
    ].join(" ");
    return [{ code: "differs-from-file", severity: refused ? "critical" : "warning", chain, message }];
  }
  // A leg that could not be checked is left out, and the plan cannot say whether the file asks for it.
  const changes = legs.flatMap((leg) => (leg.progress.error === undefined ? leg.changes : []));
  return changes.filter((change) => joinerOf(change) === undefined).flatMap(judge);
}

/** No file lists the signers, so each new key is named once, for the signer to confirm. */
function newSigners(legs: Leg[]): Finding[] {
  const changes = legs.flatMap((leg) => leg.changes);
  return [...new Set(changes.flatMap((change) => joinerOf(change) ?? []))].map((key) => {
    const chains = new Set(changes.filter((change) => joinerOf(change) === key).map(({ chain }) => chain));
    const message = `${key} would sign on ${[...chains].join(", ")}. Confirm the address with its holder, by another channel.`;
    return { code: "signers-changed", severity: "warning", message };
  });
}

/** Nonces before a leg's own that no leg of this proposal uses. */
function nonceGap(legs: Leg[], { chain, payload, progress: { waitingForNonce: current } }: Leg): Finding[] {
  const nonce = nonceOf(payload);
  if (nonce === null || current === null) return [];
  const own = legs.filter((other) => other.chain === chain && other.payload.address === payload.address);
  const filled = own.filter((other) => (nonceOf(other.payload) ?? nonce) < nonce).length;
  if (nonce - current <= filled) return [];
  const message = `${chain}: it has nonce ${nonce}, and ${payload.address} is at ${current}. Transactions that you do not see here come first, and your signature stays valid until they have.`;
  return [{ code: "nonce-ahead", severity: "warning", chain, message }];
}

/** The console's own warnings, which nothing here can confirm. A person may overrule one, so only `--yes` is stopped. */
function reported({ findings, remarks }: Advice, unattended: boolean): Finding[] {
  const warnings = remarks.filter(({ tone }) => tone === "warn");
  return [
    ...findings,
    ...warnings.map(({ message }) => ({ code: "signers-changed", severity: "warning", message })),
  ].map(({ code, severity, message }) => {
    const refused = unattended && severity === "critical";
    const ending = refused ? " So --yes does not sign it. Confirm it yourself." : "";
    return { code, severity: refused ? "critical" : "warning", message: `The console says: ${message}${ending}` };
  });
}

/** Reads every chain of the file, and holds all that the console says of a proposal against them. */
export async function checkProposal(
  access: ChainAccess,
  proposal: Proposal,
  { unattended, advice }: { unattended: boolean; advice?: Advice },
): Promise<Checked> {
  const { deployment } = access;
  const first = await access.read(deployment.chains.map(({ chain }) => chain));
  const chains = [...new Set(proposal.legs.map(({ chain }) => chain))];
  const parts = await Promise.all(chains.map((chain) => checkChain(access, proposal, chain, first)));
  const readings = parts.reduce((all, part) => ({ ...all, ...part.readings }), first);
  const legs = parts.flatMap((part) => part.legs).sort((a, b) => a.id - b.id);
  const decoded = legs.filter(({ id }) => parts.some((part) => part.decoded.includes(id)));
  const faults = parts.flatMap((part) => part.findings);
  if (faults.length > 0) return { legs, decoded, readings, outcome: { whole: [], partial: [] }, findings: faults };

  const outcome = checkOutcome(deployment, readings, decoded);
  const findings = [
    ...outcome.whole,
    ...againstFile(deployment, readings, decoded, unattended),
    ...newSigners(decoded),
    ...decoded.flatMap((leg) => nonceGap(decoded, leg)),
    ...(advice && decoded.length > 0 ? reported(advice, unattended) : []),
  ];
  return { legs, decoded, readings, outcome, findings: sortFindings(findings) };
}

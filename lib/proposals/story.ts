import type { AuditInput } from "@/lib/audit";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { helpers } from "@/lib/owners/helpers";
import { isPending } from "@/lib/owners/progress";
import type { Address } from "@/lib/ntt/address";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { isActive, isDead, isUndecided } from "./status";
import type { Leg, LegProgress, Proposal } from "./types";

type Entry = Omit<AuditInput, "token" | "proposal" | "chain">;

const system = { actor: { type: "system" } } as const;

/** How the audit log names a leg: "the Base leg". */
export function legName({ chain, purpose }: Leg): string {
  return `the ${chain} ${purpose === "change" ? "leg" : helpers[purpose].name}`;
}

function votes(before: Leg, after: Leg): Entry[] {
  const fresh = (key: "approvals" | "rejections" | "cancellations"): Address[] =>
    after.progress[key].filter((address) => !before.progress[key].includes(address));
  const entry =
    (kind: string, verb: string) =>
    (address: Address): Entry => ({
      actor: { type: "chain", address },
      kind,
      summary: `${verb} ${legName(after)} on chain`,
    });
  // Counts only on-chain votes: a signature given here has its own audit entry, and a plain wallet does not vote.
  const onChain = (address: Address): boolean =>
    payloadCodecOf(after.payload).votes !== null && !after.signatures.some(({ signer }) => signer === address);
  return [
    ...fresh("approvals").filter(onChain).map(entry("leg.approved", "Approved")),
    ...fresh("rejections").map(entry("leg.vote-reject", "Voted to reject")),
    ...fresh("cancellations").map(entry("leg.vote-cancel", "Voted to cancel")),
  ];
}

/** Behind a timelock, it is the release that makes the changes, and not the transaction that scheduled them. */
function decidedBy({ progress: { ending, transaction } }: Leg): LegProgress["transaction"] {
  return ending === undefined ? transaction : ending;
}

function outcome(leg: Leg): Entry | null {
  const { stale, scheduled } = leg.progress;
  const transaction = decidedBy(leg);
  const name = legName(leg);
  const onChain = {
    actor: { type: "chain", address: transaction?.sender ?? undefined },
    transactionId: transaction?.id,
  } as const;
  switch (leg.status) {
    case "executed": {
      const summary = transaction ? `Executed ${name}` : `Found ${name} executed, but not the transaction that did it`;
      return { ...onChain, kind: "leg.executed", summary, changes: leg.changes };
    }
    case "scheduled":
      return {
        ...onChain,
        kind: "leg.scheduled",
        summary: `Scheduled ${name} in the timelock`,
        details: { readyAt: scheduled?.readyAt ?? null },
      };
    case "failed":
      return { ...onChain, kind: "leg.failed", summary: `Sent ${name}, which failed and used up its nonce` };
    case "superseded":
      return {
        ...onChain,
        kind: "leg.superseded",
        summary: `Another transaction or proposal took the place of ${name}, which can no longer execute`,
      };
    case "rejected":
    case "cancelled":
      return { ...onChain, kind: `leg.${leg.status}`, summary: `The multisig ${leg.status} ${name}` };
    case "stale":
      return { ...system, kind: "leg.stale", summary: `Found ${name} stale. ${stale?.join(" ") ?? ""}` };
    case "ready":
      return { ...system, kind: "leg.ready", summary: `Found ${name} ready to execute` };
    default:
      return null;
  }
}

/** Whether the chain no longer holds what was recorded of a leg, though it may hold the same under another hash. */
function isReorganised(old: Leg, leg: Leg): boolean {
  const [was, now] = [old.progress, leg.progress];
  if ((!isUndecided(old) && isUndecided(leg)) || (!isPending(was.phase) && isPending(now.phase))) return true;
  // An exported batch may execute after another transaction has used the leg's own nonce.
  if (isDead(old) && was.phase !== "cancelled" && now.phase === "executed") return false;
  return (["transaction", "ending"] as const).some((key) => was[key] && now[key] && was[key].id !== now[key].id);
}

function consequences(old: Leg, leg: Leg): (Entry | null)[] {
  const [was, now] = [decidedBy(old), decidedBy(leg)];
  const name = legName(leg);
  if (isReorganised(old, leg)) {
    const summary = `A reorganisation undid what became of ${name}`;
    return [{ actor: { type: "chain" }, kind: "leg.reopened", summary, details: { dropped: was?.id } }, outcome(leg)];
  }
  if (old.status === "stale" && isActive(leg)) {
    return [{ ...system, kind: "leg.current", summary: `Found ${name} no longer stale` }, outcome(leg)];
  }
  if (leg.status !== old.status) return [outcome(leg)];
  if (leg.status !== "executed" || was?.id === now?.id) return [];
  const summary = now
    ? `Found the transaction that executed ${name}`
    : `The chain still shows the changes of ${name}, but no longer the transaction that was recorded for it`;
  const actor = { type: "chain", address: now?.sender ?? undefined } as const;
  return [{ actor, kind: "leg.traced", summary, transactionId: now?.id, details: { dropped: was?.id } }];
}

/** The audit entries for all that has happened to a proposal between two syncs. */
export function storyOf(before: Proposal, after: Proposal, readings: Readings): AuditInput[] {
  const about = { token: after.token, proposal: after.id };
  const entries = after.legs.flatMap((leg, i): AuditInput[] => {
    const old = before.legs[i] ?? leg;
    return [...votes(old, leg), ...consequences(old, leg).filter((entry) => entry !== null)].map((entry) => ({
      ...entry,
      ...about,
      chain: leg.chain,
      symbol: stateOf(readings, leg.chain)?.token.symbol,
      details: { leg: leg.id, ...(entry.details as object | undefined) },
    }));
  });
  if (after.withdrawn === "expired" && before.withdrawn === null) {
    entries.unshift({ ...about, ...system, kind: "proposal.expired", summary: `"${after.title}" expired` });
  }
  if (after.status === "executed" && before.status !== "executed") {
    const summary = `"${after.title}" is executed on every chain`;
    entries.push({ ...about, ...system, kind: "proposal.executed", summary });
  }
  return entries;
}

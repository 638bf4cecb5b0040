import type { Address } from "@/lib/ntt/address";
import { isRpcError, type Connection } from "@/lib/rpc/connection";
import type { SquadsPayload } from "../payload";
import type { AskClaims, Progress, Tracked } from "../progress";
import { lockedUntil } from "./accounts";
import { findExecution } from "./history";
import type { SquadsMember } from "./kind";
import { locate, NO_VOTES, type Located } from "./locate";

/** Who may take each open action, by the members' present permissions. */
export function actorsOf(located: Located): Progress["actors"] {
  const { multisig, found } = located;
  const members = (may: (member: SquadsMember) => boolean, except: Address[] = []): Address[] =>
    multisig.members.filter((member) => may(member) && !except.includes(member.address)).map((m) => m.address);
  const open = (actors: Record<string, Address[]>): Progress["actors"] =>
    Object.fromEntries(Object.entries(actors).filter(([, addresses]) => addresses.length > 0));

  if (found === null) return open({ create: members((m) => m.initiate) });
  const { phase, proposal, votes } = found;
  if (phase === "voting") {
    // A vote also creates a missing proposal, but activating a draft needs the Initiate permission.
    const mayVote = (m: SquadsMember): boolean => m.vote && (proposal?.status !== "draft" || m.initiate);
    return open({ approve: members(mayVote, votes.approvals), reject: members(mayVote, votes.rejections) });
  }
  if (phase !== "approved") return {};
  const unlocked = lockedUntil(proposal, located) === null;
  return open({ execute: members((m) => m.execute && unlocked), cancel: members((m) => m.vote, votes.cancellations) });
}

async function executionOf(
  connection: Connection,
  multisig: Address,
  { found }: Located,
): Promise<Progress["transaction"]> {
  if (found?.phase !== "executed") return null;
  if (found.execution !== null) return found.execution;
  // The proposal's account has already said that it ran: a node without history only leaves us without the id.
  return findExecution(connection, { multisig, index: found.index }).catch((error: unknown) => {
    if (isRpcError(error)) return null;
    throw error;
  });
}

export async function observe(
  connection: Connection,
  options: { leg: Tracked<SquadsPayload>; claims?: AskClaims },
): Promise<Progress> {
  const located = await locate(connection, options);
  const { multisig, found, tracking } = located;
  const { approvals, rejections, cancellations } = found?.votes ?? NO_VOTES;
  // Squads drops a former member's vote to cancel before it counts the next one. Approvals stand.
  const counts = (voter: Address): boolean =>
    found?.phase !== "approved" || multisig.members.some(({ address }) => address === voter);
  return {
    phase: found?.phase ?? "unsent",
    approvals,
    rejections,
    cancellations: cancellations.filter(counts),
    threshold: multisig.threshold,
    actors: actorsOf(located),
    lockedUntil: lockedUntil(found?.proposal ?? null, located),
    waitingForNonce: null,
    transaction: await executionOf(connection, options.leg.payload.multisig, located),
    tracking,
  };
}

import type { Db, Tx } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import type { NetworkChain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { isSignerChange, movedBy } from "@/lib/ntt/changes/signers";
import { UserError } from "@/lib/ntt/problem";
import { isActive } from "./status";
import { findProposals } from "./store";
import type { Leg } from "./types";

/** Picks the stored legs that change a multisig's signers or threshold. */
export const CHANGES_SIGNERS = { changes: { contains: '"kind":"signer-' } };

const changesSigners = ({ changes }: Pick<Leg, "changes">): boolean => changes.some(isSignerChange);

/** The legs that are on their way to changing a multisig, for any token: several may share one. */
export async function activeSignerLegs(db: Db | Tx): Promise<Leg[]> {
  const where = { open: true, token: { removedAt: null }, legs: { some: { watched: true, ...CHANGES_SIGNERS } } };
  const proposals = await findProposals(db, { where });
  return proposals.flatMap(({ legs }) => legs).filter((leg) => isActive(leg) && changesSigners(leg));
}

/**
 * The chains on which an open proposal would make an address a signer. That lets it sign in, so a proposal that an
 * API token made counts only once a signer has approved it.
 */
export async function willSignOn(db: Db | Tx, address: Address): Promise<NetworkChain[]> {
  const legs = (await activeSignerLegs(db)).filter(({ changes }) =>
    changes.some((change) => movedBy(change).joins === address),
  );
  const vouched = await db.auditEntry.findMany({
    where: {
      proposal: { in: legs.map(({ proposalId }) => proposalId) },
      OR: [{ kind: "proposal.created", actorType: "member" }, { kind: { in: ["leg.signed", "leg.approved"] } }],
    },
    select: { proposal: true },
  });
  return legs
    .filter(({ proposalId }) => vouched.some(({ proposal }) => proposal === proposalId))
    .map(({ network, chain }) => ({ network, chain }));
}

/** Refuses a second change to a multisig while one is open, since whichever executed first would void the other. */
export async function requireMultisigsFree(db: Db | Tx, token: string, changes: Change[]): Promise<void> {
  const own = changes.filter(isSignerChange);
  if (own.length === 0) return;
  const { network } = await db.token.findUniqueOrThrow({ where: { slug: token }, select: { network: true } });
  for (const leg of (await activeSignerLegs(db)).filter((other) => other.network === network)) {
    const theirs = leg.changes.filter(isSignerChange);
    const clash = own.find(
      ({ chain, multisig }) => chain === leg.chain && theirs.some((it) => it.multisig === multisig),
    );
    if (clash === undefined) continue;
    const message = `Proposal #${leg.proposalId} already changes the signers of ${clash.multisig} on ${leg.chain}.`;
    throw new UserError(`${message} Execute or cancel it first.`, "conflict");
  }
}

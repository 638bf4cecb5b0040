import type { Db, Tx } from "@/lib/db";
import { sameChanges, settingOf } from "@/lib/ntt/changes/apply";
import type { Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { describeChange } from "@/lib/ntt/changes/describe";
import { UserError } from "@/lib/ntt/problem";
import { strandingFindings } from "@/lib/ntt/checks/stranding";
import type { Finding } from "@/lib/ntt/finding";
import type { Plan } from "@/lib/ntt/plan";
import type { Readings } from "@/lib/ntt/state";
import type { TokenConfig } from "@/lib/tokens/config";
import { heldPauses } from "@/lib/tokens/held-pauses";
import { digestOf } from "./digest";
import { planToken } from "./stages";
import { requireMultisigsFree } from "./signer-legs";
import { isActive } from "./status";
import { findProposals } from "./store";

/** A change that an open proposal is carrying. */
export interface Underway {
  proposal: number;
  change: Change;
}

export interface ChainReview {
  chain: Chain;
  /** What is left to propose. */
  changes: Change[];
  /** A hash of these changes, so that what is proposed is what was reviewed. */
  digest: string;
  underway: Underway[];
  /** Open proposals that set one of these settings to something else. They must be settled first. */
  conflicts: Underway[];
}

/** The intended config against the chains. */
export interface Review extends Omit<Plan, "changes"> {
  chains: ChainReview[];
  /** The transfers that the changes would strand. */
  stranded: Finding[];
}

async function changesUnderway(db: Db | Tx, token: string): Promise<Underway[]> {
  const proposals = await findProposals(db, { where: { tokenSlug: token, open: true } });
  return proposals.flatMap(({ id, legs }) =>
    legs.filter(isActive).flatMap(({ changes }) => changes.map((change) => ({ proposal: id, change }))),
  );
}

export function sameSetting(a: Change, b: Change): boolean {
  return a.chain === b.chain && settingOf(a) === settingOf(b);
}

/** Refuses changes to a setting that an open proposal already changes. */
export async function requireNotUnderway(db: Db | Tx, token: string, changes: Change[]): Promise<void> {
  await requireMultisigsFree(db, token, changes);
  const underway = await changesUnderway(db, token);
  const clash = underway.find((item) => changes.some((change) => sameSetting(item.change, change)));
  if (clash === undefined) return;
  const { sentence } = describeChange(clash.change);
  throw new UserError(`Proposal #${clash.proposal} already has "${sentence}". Execute or cancel it first.`, "conflict");
}

/** Plans from stored readings, and sets aside what is already proposed. */
export async function reviewToken(db: Db, token: TokenConfig, readings: Readings): Promise<Review> {
  const held = await heldPauses(db, token.slug, readings);
  const { changes: planned, traffic, ...rest } = await planToken(db, { token, readings }, { held });
  const open = await changesUnderway(db, token.slug);
  const chains = token.deployment.chains.map(({ chain }): ChainReview => {
    const wanted = planned.filter((change) => change.chain === chain);
    const underway = open.filter(({ change }) => wanted.some((other) => sameChanges([change], [other])));
    const changes = wanted.filter((change) => !underway.some((item) => sameChanges([item.change], [change])));
    const conflicts = open.filter(
      (item) => !underway.includes(item) && changes.some((change) => sameSetting(item.change, change)),
    );
    return { chain, changes, digest: digestOf(changes), underway, conflicts };
  });
  return {
    ...rest,
    chains: chains.filter(({ changes, underway }) => changes.length + underway.length > 0),
    stranded: traffic ? strandingFindings(readings, planned, traffic) : [],
  };
}

import { appendAudit, type Actor } from "@/lib/audit";
import { reservedNonces } from "@/lib/owners/safe/queue/legs";
import { lock, type Db, type Tx } from "@/lib/db";
import { draftLegs, type Draft } from "@/lib/deployment/draft";
import { vetChanges, type DeploymentContext } from "@/lib/deployment/safeguards";
import { simulateLeg } from "@/lib/deployment/simulate";
import type { Address } from "@/lib/ntt/address";
import { resolveChanges } from "@/lib/ntt/changes/apply";
import type { Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { titleOf } from "@/lib/ntt/changes/fold";
import { isMigrationNote, isPauseHeld, validateChanges } from "@/lib/ntt/plan";
import { UserError } from "@/lib/ntt/problem";
import { entriesOf, stateOf, type ChainState, type Readings } from "@/lib/ntt/state";
import { authorOf, getToken, type TokenConfig } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { legRecord } from "./digest";
import { insertLegs, type NewLeg } from "./insert-legs";
import { requireNotUnderway, reviewToken } from "./review";
import { requireRoutesKept } from "./stages";
import { getProposal } from "./store";
import { requireState, deploymentContextOf } from "./context";
import { syncProposal } from "./sync";
import type { Proposal } from "./types";
import { heldAgainst } from "./unpauses";

export interface ProposalDetails {
  title: string;
  reason: string;
  expiresAt?: Date;
  actor: Actor;
}

export interface NewProposal extends ProposalDetails {
  token: TokenConfig;
  /** Fresh readings of the chains that change, and of their new peers. */
  readings: Readings;
  /** In order. Each `before` is read from the chain, whatever is given. */
  changes: Change[];
  /** For a pause: each Safe leg takes the current nonce, and a chain's pauser may send in its owner's place. */
  expedite?: { senders: Partial<Record<Chain, Address>> };
  /** Set by the unpause action alone. Any other proposal that would lift a held pause is refused. */
  liftsPause?: boolean;
  /** Saves `token`'s version of the config, to commit with the proposal. */
  saveConfig?: (tx: Tx) => Promise<unknown>;
}

function requirePresent({ name, removed }: TokenConfig): void {
  if (removed) throw new UserError(`${name} was removed from this console. Import it again.`, "conflict");
}

/** Simulates one chain's drafts, in order, and refuses any that would fail. */
export function simulatedLegs(
  context: DeploymentContext,
  { state, drafts, nonce }: { state: ChainState; drafts: Draft[]; nonce: NewLeg["nonce"] },
): Promise<NewLeg[]> {
  const { network, chain } = state;
  return Promise.all(
    drafts.map(async (draft, i): Promise<NewLeg> => {
      const simulation = await simulateLeg(context.connectTo(chain), { state, ...draft, behindAnother: i > 0 });
      if (simulation.outcome === "failed")
        throw new UserError([{ path: `chains.${chain}`, message: `This would fail. ${simulation.message}` }]);
      return { ...draft, network, chain, purpose: "change", simulation, nonce };
    }),
  );
}

/** Builds, checks and simulates one chain's legs. Nothing is stored. */
export async function legsFor(
  context: DeploymentContext,
  chain: Chain,
  { readings, changes: all, expedite }: Pick<NewProposal, "readings" | "changes" | "expedite">,
): Promise<NewLeg[]> {
  const state = requireState(readings, chain);
  const resolved = resolveChanges(
    state,
    all.filter((change) => change.chain === chain),
  );
  const problems = validateChanges(state, resolved, readings);
  if (problems.length > 0) throw new UserError(problems);
  const changes = await vetChanges(context, state, resolved);
  const drafts = await draftLegs(context.connectTo(chain), { state, changes, sender: expedite?.senders[chain] });
  return simulatedLegs(context, { state, drafts, nonce: expedite ? "keep" : "next-free" });
}

/** Builds, checks and simulates a leg for each chain and owner, then stores them as one proposal. */
export async function createProposal(db: Db, input: NewProposal): Promise<Proposal> {
  if (input.changes.length === 0) throw new UserError("There is nothing to propose.", "conflict");
  const context = await deploymentContextOf(db, input.token);
  const chains = [...new Set(input.changes.map(({ chain }) => chain))];
  const legs = (await Promise.all(chains.map((chain) => legsFor(context, chain, input)))).flat();
  return storeProposal(db, input, legs);
}

/** Keeps each Safe leg off the nonces that others hold in the Safe Transaction Service. */
function withReserved(db: Db, readings: Readings, legs: NewLeg[]): Promise<NewLeg[]> {
  const asked = new Map<string, Promise<number[]>>();
  return Promise.all(
    legs.map(async (leg) => {
      if (leg.nonce !== "next-free") return leg;
      const key = `${leg.chain} ${leg.payload.address}`;
      if (!asked.has(key)) asked.set(key, reservedNonces(db, requireState(readings, leg.chain), leg.payload));
      return { ...leg, reserved: await asked.get(key) };
    }),
  );
}

/** Stores legs that have been checked and simulated as one proposal. */
export async function storeProposal(db: Db, input: Omit<NewProposal, "changes">, built: NewLeg[]): Promise<Proposal> {
  const { token, readings, title, reason, expiresAt, actor, expedite, saveConfig } = input;
  if (expiresAt && expiresAt <= new Date())
    throw new UserError([{ path: "expiresAt", message: "That time has passed. Choose a later one, or none." }]);
  const legs = await withReserved(db, readings, built);
  const changes = legs.flatMap((leg) => leg.changes);
  await requireRoutesKept(db, { token, readings }, changes);

  const id = await db.$transaction(async (tx) => {
    await lock(tx, `proposals:${token.slug}`);
    requirePresent(await getToken(tx, token.slug));
    // A pause must not wait for a slower proposal that also pauses.
    if (!expedite) await requireNotUnderway(tx, token.slug, changes);
    const held = input.liftsPause ? [] : await heldAgainst(tx, { token: token.slug, readings, changes });
    if (held.length > 0) throw new UserError(held, "conflict");
    await saveConfig?.(tx);
    const { id } = await tx.proposal.create({
      data: {
        tokenSlug: token.slug,
        title,
        reason,
        expiresAt,
        author: authorOf(actor),
        configVersion: token.version,
        savedConfig: saveConfig !== undefined,
        status: "signing",
        open: true,
      },
    });
    await insertLegs(tx, id, legs);
    const details = {
      title,
      reason,
      configVersion: token.version,
      legs: (await getProposal(tx, id)).legs.map(legRecord),
      ...(expedite && { expedited: true }),
    };
    await appendAudit(tx, {
      actor,
      kind: "proposal.created",
      token: token.slug,
      proposal: id,
      summary: `Proposed "${title}"`,
      changes,
      symbol: legs.map(({ chain }) => stateOf(readings, chain)?.token.symbol).find(Boolean),
      details,
    });
    return id;
  });
  return syncProposal(db, id, { readings });
}

export interface ConfigProposal extends Omit<ProposalDetails, "title"> {
  token: string;
  /** By default, what the changes fold to. */
  title?: string;
  /** The digest of each chain's reviewed changes. Only those chains are proposed. Without it, all are. */
  reviewed?: Partial<Record<Chain, string>>;
}

/** Proposes what it takes to bring the chains to the intended config. */
export async function proposeConfig(db: Db, { token: slug, reviewed, ...details }: ConfigProposal): Promise<Proposal> {
  const token = await getToken(db, slug);
  requirePresent(token);
  const { readings } = await refreshObservation(db, token);
  const review = await reviewToken(db, token, readings);
  if (reviewed === undefined) {
    // With no reviewer to exclude a chain deliberately, an unreadable chain must fail the whole proposal.
    for (const [chain, { read }] of entriesOf(readings)) if (read === "unreachable") requireState(readings, chain);
    if (review.errors.length > 0) throw new UserError(review.errors);
  }
  for (const [chain, digest] of entriesOf(reviewed ?? {})) {
    requireState(readings, chain);
    const now = review.chains.find((item) => item.chain === chain);
    if (now?.digest === digest) continue;
    const [taken] = now?.underway ?? [];
    const why = taken ? `Proposal #${taken.proposal} already has some or all of them.` : "Review them again.";
    throw new UserError(`The changes for ${chain} are no longer those that you reviewed. ${why}`, "conflict");
  }
  const changes = review.chains
    .filter(({ chain }) => reviewed === undefined || chain in reviewed)
    .flatMap((item) => item.changes);
  const obstacles = review.findings.filter(
    (finding) => finding.severity !== "note" || isPauseHeld(finding) || isMigrationNote(finding),
  );
  if (changes.length === 0 && obstacles.length > 0) {
    throw new UserError(
      obstacles.map(({ chain, message }) => ({ path: chain && `chains.${chain}`, message })),
      "conflict",
    );
  }
  return createProposal(db, {
    token,
    readings,
    changes,
    ...details,
    title: details.title ?? titleOf(changes, readings),
  });
}

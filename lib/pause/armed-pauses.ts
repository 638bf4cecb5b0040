import { quickestHolder } from "@/lib/owners/pausers";
import type { Signature } from "@/lib/owners/payload";
import type { Db } from "@/lib/db";
import { openIncidents } from "@/lib/incidents/open";
import type { Hex } from "@/lib/ntt/address";
import type { Change } from "@/lib/ntt/changes/change";
import { isPause, isUnpause } from "@/lib/ntt/plan";
import type { ChainState } from "@/lib/ntt/state";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import type { Senders } from "@/lib/platforms/pause/senders";
import { ownerSignersOf, type SafePause } from "@/lib/platforms/pause/target";
import { heldNonces } from "@/lib/proposals/insert-legs";
import { isActive } from "@/lib/proposals/status";
import type { LegProgress, LegStatus } from "@/lib/proposals/types";
import { steadyNow } from "@/lib/runtime/clock";
import { log } from "@/lib/runtime/log";
import { unseal } from "@/lib/runtime/secrets";
import { listTokens } from "@/lib/tokens/config";
import { overridesFor } from "@/lib/tokens/endpoints";
import { loadObservations } from "@/lib/tokens/readings";
import { withRuns, type PauseTarget, type PauseSnapshot } from "./snapshot";
import { storedDrill } from "./readiness";
import type { Run } from "./run";

export { isGoverned, nameOf, targetOf, type PauseTarget, type PauseSnapshot } from "./snapshot";

export const signaturesIn = (sealed: string): Signature[] => JSON.parse(unseal(sealed)) as Signature[];

async function loadSafePauses(db: Db): Promise<{ network: string; chain: string; pause: SafePause }[]> {
  const rows = await db.armedPause.findMany({ orderBy: [{ nonce: "asc" }, { manager: "asc" }] });
  return rows.flatMap(({ network, chain, safeTxHash, sealedSignatures, ...terms }) => {
    try {
      const pause = terms as typeof terms & { safe: Hex; manager: Hex };
      return [{ network, chain, pause: { ...pause, signatures: signaturesIn(sealedSignatures) } }];
    } catch (error) {
      // The drill then finds this chain unarmed, and the others can still be paused.
      log.error({ error, chain, safeTxHash }, "An armed pause cannot be decrypted");
      return [];
    }
  });
}

/** A leg that pauses or unpauses. */
interface PauseLeg {
  token: string;
  chain: string;
  proposal: number;
  /** Whether it only pauses, and the console is working to get it executed. */
  isOpenPause: boolean;
  /** Whether it unpauses and has all its signatures, though the console no longer offers it. */
  isStandingUnpause: boolean;
  votes: string;
}

async function loadPauseLegs(db: Db): Promise<PauseLeg[]> {
  const legs = await db.leg.findMany({
    where: { watched: true, changes: { contains: '"paused"' } },
    include: { proposal: { select: { tokenSlug: true } } },
    orderBy: { id: "desc" },
  });
  return legs.map(({ id, chain, status, changes, progress, proposalId, proposal }) => {
    const made = fromStoredJson<Change[]>(changes);
    const pauses = made.every(isPause);
    const isDropped = status === "stale" || status === "withdrawn";
    const { phase, approvals } = fromStoredJson<LegProgress>(progress);
    return {
      ...{ token: proposal.tokenSlug, chain, proposal: proposalId },
      isOpenPause: pauses && isActive({ status: status as LegStatus }),
      isStandingUnpause: isDropped && made.some(isUnpause) && phase === "approved" && approvals.length > 0,
      votes: `${id} ${phase} ${approvals.length}`,
    };
  });
}

export async function displacedBy(db: Db, state: ChainState): Promise<number[]> {
  const safe = quickestHolder(state)?.signer.multisig;
  if (safe?.nonce === undefined) return [];
  const held = await heldNonces(db, { network: state.network, chain: state.chain, address: safe.address });
  return [...new Set(held.filter(({ nonce }) => nonce === safe.nonce).map(({ proposal }) => proposal))];
}

async function load(db: Db): Promise<PauseSnapshot> {
  const loadedAt = steadyNow();
  const [tokens, armed, drills, pauseLegs, busy, seen, incidents] = await Promise.all([
    listTokens(db),
    loadSafePauses(db),
    db.pauseDrill.findMany(),
    loadPauseLegs(db),
    db.leg.groupBy({ by: ["address"], where: { watched: true } }),
    db.chainReading.findMany({ select: { tokenSlug: true, chain: true, runningAt: true, unpausedAt: true } }),
    openIncidents(db),
  ]);
  // Most multisigs have no open proposal to displace, so the query can be skipped.
  const isBusy = (state: ChainState): boolean =>
    busy.some(({ address }) => address === quickestHolder(state)?.signer?.address);
  const overrides: PauseSnapshot["overrides"] = {};
  const targets: PauseTarget[] = [];
  for (const { token, readings, last } of await loadObservations(db, tokens)) {
    const { slug, name, network } = token;
    overrides[network] ??= await overridesFor(db, network);
    for (const { chain, manager, mode, owner } of token.deployment.chains) {
      const state = last[chain]?.state ?? null;
      const row = drills.find((item) => item.tokenSlug === slug && item.chain === chain && item.manager === manager);
      const drill = row ? storedDrill(row) : null;
      const own = armed.filter((item) => item.network === network && item.chain === chain);
      const reading = readings[chain];
      const times = seen.find((item) => item.tokenSlug === slug && item.chain === chain);
      const legs = pauseLegs.filter((item) => item.token === slug && item.chain === chain);
      const proposal = legs.find(({ isOpenPause }) => isOpenPause)?.proposal ?? null;
      const holders = state && drill?.verdict !== "ready" && isBusy(state) ? await displacedBy(db, state) : [];
      targets.push({
        ...{ token: slug, name, network, chain, manager, state, drill, run: null },
        locking: (state?.mode ?? mode) === "locking",
        owner: state?.owner ?? owner ?? null,
        ownerSigners: state ? ownerSignersOf(state) : [],
        safePauses: own.map(({ pause }) => pause).filter((pause) => pause.manager === manager),
        squadsPauses: drill?.squadsPauses ?? [],
        readAt: last[chain]?.readAt.getTime() ?? 0,
        readError: reading?.read === "unreachable" ? reading.error : null,
        runningAt: times?.runningAt?.getTime() ?? 0,
        unpausedAt: times?.unpausedAt?.getTime() ?? 0,
        proposal,
        standingUnpauses: legs.filter(({ isStandingUnpause }) => isStandingUnpause).map((leg) => leg.proposal),
        pauseVotes: legs.map(({ votes }) => votes),
        displaces: holders.filter((id) => id !== proposal),
      });
    }
  }
  return { loadedAt, targets, overrides, incidents, limits: db.endpointMemories.exportLimits() };
}

/** Passes a pause snapshot to the pause service, which answers with the state of its runs. */
type Share = (snapshot: PauseSnapshot) => Promise<Map<string, Run>>;

/** The app's side of the pause: what is armed, as last read from the database, and the keys that would send it. */
export class ArmedPauses {
  /** The latest pause snapshot, if one has been loaded. */
  remembered: PauseSnapshot | null = null;

  constructor(
    readonly db: Db,
    readonly senders: Promise<Senders>,
    private readonly share?: Share,
  ) {}

  /** Reads the database, and gives that to the pause service. A slow load never replaces one that began after it. */
  async refresh(): Promise<PauseSnapshot> {
    const loaded = await load(this.db);
    const current = withRuns(loaded, (await this.share?.(loaded)) ?? new Map());
    if (this.remembered === null || this.remembered.loadedAt <= current.loadedAt) this.remembered = current;
    return this.remembered;
  }
}

import { setTimeout as sleep } from "node:timers/promises";
import type { Address } from "@/lib/ntt/address";
import type { Chain, Network } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { messageOf } from "@/lib/ntt/problem";
import { unreachable } from "@/lib/platforms/pause/obstacles";
import type { Mined, Press } from "@/lib/platforms/pause/pauser";
import type { Sender } from "@/lib/platforms/pause/senders";
import type { Progress, Target } from "@/lib/platforms/pause/target";
import { connect } from "@/lib/rpc/connect";
import type { Connection } from "@/lib/rpc/connection";
import type { EndpointMemories } from "@/lib/rpc/memories";
import { urgent } from "@/lib/rpc/urgent";
import { confirmPause } from "./confirmation";
import { followPauses, type Followed } from "./finality";
import { ReportLog, type Source } from "./report-log";

/** A chain that has been silent this long is reported as such, while it is still waited for. */
const SILENT_MS = 2_500;
export const PATIENCE_MS = 8_000;
/** A hung request is dropped soon, and given longer every third time in case the node is only slow. */
const TIMEOUT_MS = { short: 4_000, long: 10_000 };
const WAIT_MS = { first: 100, longest: 2_000 };
const TICK_MS = 200;

export interface ChainPress {
  network: Network;
  chain: Chain;
  press: Press;
  wanted: Address[];
  spare?: Address[];
  sender: Sender;
  memories: EndpointMemories;
  /** Asked before each step, so that a pause armed or an RPC URL added since the press is used. */
  setup(): { targets: Target[]; overrides: Overrides };
  /**
   * Also called for a spare manager, once it is being paused. Until `heardAll`, an obstacle may be one endpoint's false
   * claim, and is no reason to give up.
   */
  onProgress(manager: Address, progress: Progress, evidence: { heardAll: boolean }): void;
  /**
   * Asks for each pause to be followed after it is reported as `paused`, so that `pauseChain` resolves only once all
   * are final. `confirmed` is false where there was no transaction to follow, or the time for following ran out.
   */
  onFinal?(manager: Address, finality: { confirmed: boolean }): void;
  /**
   * A reorganisation has undone a pause that was being followed or, with no transaction, an endpoint has disputed an
   * `unconfirmed` one. It is sent again, and its progress starts afresh. Without this, no confirmation is waited for.
   */
  onUndone?(manager: Address, undone: { transactionId: string | null }): void;
  /** Managers that were reported earlier as paused but `unconfirmed`, and are only asked about. */
  unconfirmed?: Address[];
  /** Pauses that were reported earlier, such as before a restart, and are only followed. `wanted` may then be empty. */
  following?: Mined[];
  /** How long to wait for a silent endpoint before accepting the others' answers. It also times disputes. */
  patienceMs?: number;
  signal: AbortSignal;
  /** Whether a step that is still running when the signal aborts may send. By default it may not. */
  stillWanted?(): boolean;
}

/** Pauses through every endpoint in parallel, each acting on its own answers, and combines their reports. */
class ChainPause {
  private readonly left = new Map<Address, ReportLog>();
  private readonly followed = new Set<Followed>();
  private readonly confirming = new Set<Address>();
  private readonly told = new Map<Address, string>();
  /** Ends every request. */
  private readonly closer = new AbortController();
  private readonly started = Date.now();
  private team: { key: string; sources: Source[]; turns: Promise<unknown> } | null = null;
  private following: Promise<void> | null = null;

  constructor(private readonly options: ChainPress) {}

  async run(): Promise<void> {
    const { wanted, following = [], unconfirmed = [], signal, stillWanted } = this.options;
    for (const manager of wanted) this.want(manager);
    for (const pause of following) if (!wanted.includes(pause.manager)) this.follow(pause);
    for (const manager of unconfirmed) void this.confirm(manager);
    const over = AbortSignal.any([signal, this.closer.signal]);
    while (!over.aborted && this.left.size + this.followed.size + this.confirming.size > 0) {
      this.muster();
      await sleep(TICK_MS, undefined, { signal: over }).catch(() => undefined);
      this.report({ onlyNews: true });
    }
    // A step that is under way may still be sending.
    if (signal.aborted) await Promise.race([this.team?.turns, ...(stillWanted?.() ? [] : [sleep(TICK_MS)])]);
    this.closer.abort();
  }

  private connection(): Connection {
    const { network, chain, memories, setup } = this.options;
    return connect({ network, chain, overrides: setup().overrides, memories });
  }

  private want(manager: Address): ReportLog {
    const reportLog = this.left.get(manager) ?? new ReportLog(this.options.patienceMs ?? PATIENCE_MS);
    this.left.set(manager, reportLog);
    return reportLog;
  }

  /** Starts a loop for each endpoint, and restarts them if the list of endpoints has changed. */
  private muster(): void {
    const { chain, setup, onProgress } = this.options;
    if (this.left.size === 0) return;
    try {
      const key = JSON.stringify([setup().overrides[chain]]);
      if (this.team?.key === key) return;
      const [connection, { signal }] = [this.connection(), this.closer];
      const short = urgent(connection, { signal, timeoutMs: TIMEOUT_MS.short });
      const long = urgent(connection, { signal, timeoutMs: TIMEOUT_MS.long });
      const sources = connection.endpoints.map(({ name }): Source => ({ name, failing: null }));
      this.team = { key, sources, turns: Promise.resolve() };
      this.team.turns = Promise.all(sources.map((source, index) => this.work(source, { index, short, long })));
    } catch (error) {
      const progress = { phase: "unreachable", obstacle: unreachable(chain, error) } as const;
      for (const manager of this.left.keys()) onProgress(manager, progress, { heardAll: true });
    }
  }

  private async work(source: Source, ways: { index: number; short: Connection[]; long: Connection[] }): Promise<void> {
    const { press, spare = [], sender, setup, signal, stillWanted } = this.options;
    const isOnTeam = (): boolean => this.team?.sources.includes(source) === true;
    const checkWanted = (): void => {
      if (!isOnTeam() || (signal.aborted && !stillWanted?.())) throw new Error("The press has been called off.");
    };
    for (let wait = WAIT_MS.first; !signal.aborted && isOnTeam(); wait = Math.min(wait * 1.5, WAIT_MS.longest)) {
      const connections = (source.failing?.count ?? 0) % 3 === 2 ? ways.long : ways.short;
      const [connection, asked] = [connections[ways.index] as Connection, new Map(this.left)];
      try {
        const aim = { targets: setup().targets, wanted: [...asked.keys()], spare };
        const observations = await press.step({ ...aim, connection, connections, sender, checkWanted });
        source.failing = null;
        for (const [manager, observation] of isOnTeam() ? observations : []) {
          (asked.get(manager) ?? (this.told.has(manager) ? null : this.want(manager)))?.hear(source, observation);
        }
      } catch (error) {
        const { count = 0, since = Date.now() } = source.failing ?? {};
        source.failing = { count: count + 1, since, error };
      }
      if (!isOnTeam()) return;
      this.report({ onlyNews: false });
      await sleep(wait, undefined, { signal: AbortSignal.any([signal, this.closer.signal]) }).catch(() => undefined);
    }
  }

  private silence(sources: Source[]): Progress | null {
    const reasons = new Set(sources.flatMap(({ failing }) => (failing ? [messageOf(failing.error)] : [])));
    if (sources.some(({ failing }) => failing === null) && Date.now() - this.started < SILENT_MS) return null;
    const reason = [...reasons].join(" ") || "The RPC has not answered yet.";
    return { phase: "unreachable", obstacle: unreachable(this.options.chain, reason) };
  }

  private report({ onlyNews }: { onlyNews: boolean }): void {
    const { onProgress, onFinal, onUndone, signal } = this.options;
    const sources = this.team?.sources;
    for (const [manager, reportLog] of this.left) {
      if (signal.aborted || sources === undefined) return;
      const { progress: verdict, heardAll } = reportLog.verdict(sources);
      const progress = verdict ?? this.silence(sources);
      const text = JSON.stringify([progress, heardAll]);
      if (progress === null || (onlyNews && this.told.get(manager) === text)) continue;
      this.told.set(manager, text);
      if (progress.phase !== "paused") {
        onProgress(manager, progress, { heardAll });
        continue;
      }
      const { transactionId } = progress;
      this.left.delete(manager);
      onProgress(manager, { ...progress, already: !reportLog.seenRunning && transactionId === null }, { heardAll });
      if (progress.unconfirmed && onUndone) void this.confirm(manager);
      else if (transactionId === null) onFinal?.(manager, { confirmed: false });
      else this.follow({ manager, transactionId });
    }
    this.standDown();
  }

  private standDown(): void {
    if (this.left.size > 0) return;
    this.team = null;
    if (this.followed.size + this.confirming.size === 0) this.closer.abort();
  }

  private sendAgain(manager: Address, transactionId: string | null): void {
    this.options.press.renew();
    this.told.delete(manager);
    this.want(manager).seenRunning = true;
    this.options.onUndone?.(manager, { transactionId });
  }

  private async confirm(manager: Address): Promise<void> {
    const { sender, setup, onProgress, onFinal, signal } = this.options;
    this.confirming.add(manager);
    const [targets, connection] = [() => setup().targets, () => this.connection()];
    const outcome = await confirmPause({ manager, sender, targets, connection, signal });
    this.confirming.delete(manager);
    if (signal.aborted) return;
    if (outcome === "disputed") return this.sendAgain(manager, null);
    if (outcome === "confirmed") {
      onProgress(manager, { phase: "paused", transactionId: null, already: true }, { heardAll: true });
    }
    onFinal?.(manager, { confirmed: false });
    this.standDown();
  }

  private follow(pause: Mined): void {
    const { press, onFinal, signal } = this.options;
    if (onFinal === undefined) return;
    this.followed.add({ ...pause, since: Date.now(), doubts: 0 });
    const onEnd = ({ manager, transactionId }: Mined, outcome: "final" | "undone" | "expired"): void => {
      if (outcome === "undone") this.sendAgain(manager, transactionId);
      else onFinal(manager, { confirmed: outcome === "final" });
      this.standDown();
    };
    const following = { press, pauses: this.followed, connection: () => this.connection(), onEnd, signal };
    // One loop follows them all. Each later call finds nothing left, unless its pause came as that loop was ending.
    this.following = Promise.resolve(this.following).then(() => followPauses(following));
  }
}

/** Pauses one chain, retrying until every wanted manager reads as paused or the signal aborts. Never throws. */
export const pauseChain = (options: ChainPress): Promise<void> => new ChainPause(options).run();

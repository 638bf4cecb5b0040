import type { Actor } from "@/lib/audit/entry";
import type { WalletRequest } from "@/lib/owners/payload";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { pauserFor } from "@/lib/platforms/pause/pauser";
import { EndpointMemories } from "@/lib/rpc/memories";
import { steadyNow, within } from "@/lib/runtime/clock";
import { log } from "@/lib/runtime/log";
import { submitTransaction } from "@/lib/transactions/submit";
import type { DriverOptions } from "./chain-driver";
import { onChain } from "./drill";
import { isGoverned, keyOf, targetOf, withRuns, type PauseTarget, type PauseSnapshot } from "./snapshot";
import { Runs } from "./runs";
import { tokenViews, type EmergencyView, type TokenView } from "./view";
import { connectionOf, walletRequest } from "./wallet";

/** How long to wait for the database before answering from memory. */
const PATIENCE_MS = 500;
/** Memory older than this means that the database is down: one that is only busy refreshes it sooner. */
const STALE_MS = 10_000;

interface TokenChain {
  token: string;
  chain: string;
}

export interface PauseServiceOptions extends Omit<DriverOptions, "snapshot" | "memories"> {
  /** Asks for `remember` to be called with a new reading. It may fail or hang. */
  refresh(): Promise<void>;
}

/** The emergency pause. It works from memory, and waits for the database only for what is not there. */
export class PauseService {
  readonly runs: Runs;
  readonly #memories = new EndpointMemories();
  readonly #refresh: () => Promise<void>;
  #snapshot: PauseSnapshot | null = null;
  /** When the oldest refresh that is still unanswered was asked for. */
  #askedAt: number | null = null;

  constructor({ refresh, ...options }: PauseServiceOptions) {
    this.#refresh = refresh;
    this.runs = new Runs({ ...options, memories: this.#memories, snapshot: () => this.#snapshot });
  }

  /** Stores a pause snapshot, unless it already has a newer one. */
  async remember(snapshot: PauseSnapshot): Promise<void> {
    this.#askedAt = null;
    if (this.#snapshot === null || this.#snapshot.loadedAt <= snapshot.loadedAt) this.#snapshot = snapshot;
    this.#memories.importLimits(snapshot.limits ?? {});
    // Load each platform's code now, so that an emergency pause does not wait for it.
    await Promise.all(snapshot.targets.filter(isGoverned).map(({ chain }) => pauserFor(chain)));
  }

  /** Every token and chain. `mine` are the viewer's own wallets. */
  async view({ mine = [], maxAgeMs = 0 }: { mine?: Address[]; maxAgeMs?: number } = {}): Promise<EmergencyView> {
    const isRecent = this.#snapshot !== null && steadyNow() - this.#snapshot.loadedAt < maxAgeMs;
    const { loadedAt, incidents = [] } = isRecent ? this.#known() : await this.#refreshed();
    return { tokens: this.tokens(mine), database: steadyNow() - loadedAt < STALE_MS, incidents };
  }

  /** As `view`, from memory alone. */
  tokens(mine: Address[] = []): TokenView[] {
    return tokenViews(withRuns(this.#known(), this.runs.latest()), mine);
  }

  /** Pauses `tokens` on `chains`, or else on every chain, and `also` where named. Returns the tokens that were not found. */
  async press({
    tokens,
    chains,
    also = [],
    actor,
  }: {
    tokens: string[];
    chains?: string[];
    also?: TokenChain[];
    actor: Actor;
  }): Promise<string[]> {
    const missing = (targets: PauseTarget[]): string[] =>
      tokens.filter((token) => !targets.some((target) => target.token === token));
    const isAsked = (target: PauseTarget): boolean =>
      tokens.includes(target.token) && (chains === undefined || (chains.includes(target.chain) && isGoverned(target)));
    const others = new Set(also.map(keyOf));
    const pressed = new Set<string>();
    const pressIn = (targets: PauseTarget[]): void => {
      if (!targets.some(isAsked)) return;
      const named = targets.filter((target) => isAsked(target) || others.has(keyOf(target)));
      this.runs.press(
        named.filter((target) => !pressed.has(keyOf(target))),
        actor,
      );
      for (const target of named) pressed.add(keyOf(target));
    };
    // A token that is new, or has been removed since the page was loaded, must not hold up the others.
    pressIn(this.#snapshot?.targets ?? []);
    if (missing(this.#snapshot?.targets ?? []).length > 0) pressIn((await this.#refreshed()).targets);
    const unknown = missing(this.#known().targets);
    if (pressed.size > 0) return unknown;
    if (unknown.length < tokens.length) {
      const message = `Nothing was paused: "${chains?.[0]}" is not a chain that the console manages for this token. Leave chains out to pause every chain.`;
      throw new UserError([{ path: "chains", message }], "not-found");
    }
    throw new UserError([{ path: "tokens", message: `There is no token "${tokens[0]}" here.` }], "not-found");
  }

  /** The other tokens' managers that share a Safe with this token's, and whose armed pauses must go first. */
  inTheWayOf(token: string): TokenChain[] {
    const targets = this.#snapshot?.targets ?? [];
    return targets
      .filter((target) => target.token === token)
      .flatMap((own) => onChain(targets, own).filter(({ manager }) => own.drill?.alsoPauses.includes(manager)));
  }

  /** The token's chains that may be running, and that a press alone is not known to pause. Null if it is not in memory. */
  needingAPerson(token: string): string[] | null {
    const chains = this.#snapshot && this.tokens().find((each) => each.token === token)?.chains;
    return chains?.flatMap(({ chain, state, route }) => (state === "paused" || route.automatic ? [] : chain)) ?? null;
  }

  async target(place: TokenChain): Promise<PauseTarget> {
    const known = this.#snapshot?.targets.find((target) => keyOf(target) === keyOf(place));
    return known ?? targetOf(await this.#refreshed(), place);
  }

  /** Starts the pause on one chain, and returns what a responder's wallet must send for it. */
  async walletRequest(target: PauseTarget, { from, actor }: { from: Address; actor: Actor }): Promise<WalletRequest> {
    // Armed signatures leave the server only once a pause has been triggered, which is audited.
    if (this.runs.latest().get(keyOf(target))?.outcome !== null) this.runs.press([target], actor);
    const request = await walletRequest({ ...this.#known(), memories: this.#memories }, target, {
      from,
      pressed: this.runs.pressedOn(target),
    });
    this.runs.expectTransaction(target);
    return request;
  }

  async walletSent(target: PauseTarget, result: string): Promise<void> {
    await submitTransaction(connectionOf({ ...this.#known(), memories: this.#memories }, target), {
      result,
      emergency: true,
      // The pause may be read back from the chain before the broadcast returns.
      beforeSend: (id) => this.runs.followTransaction(target, id),
    });
  }

  #known(): PauseSnapshot {
    if (this.#snapshot !== null) return this.#snapshot;
    const message =
      "The database is not answering, and nothing is in memory. Run `ntt-console pause` with a pause kit.";
    throw new UserError(message, "unavailable");
  }

  /** What is in memory, after the database has had a moment to bring it up to date. */
  async #refreshed(): Promise<PauseSnapshot> {
    const patience = this.#snapshot === null ? 20 * PATIENCE_MS : PATIENCE_MS;
    // A database that has left one request unanswered is not sent more, or waited for again.
    if (steadyNow() - (this.#askedAt ??= steadyNow()) < patience) {
      const refreshed = this.#refresh().catch((error: unknown) => {
        this.#askedAt = null;
        log.debug({ error }, "Could not refresh the armed pauses");
      });
      await within(patience, refreshed);
    }
    return this.#known();
  }
}

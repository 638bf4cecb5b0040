import type { Alert } from "@/lib/alerts/alert";
import { sendToChannels, type FileChannel } from "@/lib/alerts/standalone";
import type { Chain } from "@/lib/ntt/chains";
import type { Deployment, DesiredChain, Overrides } from "@/lib/ntt/deployment";
import type { TripwireSettings } from "@/lib/ntt/tripwire/settings";
import { EndpointMemories } from "@/lib/rpc/memories";
import { steadyNow } from "@/lib/runtime/clock";
import { Shutdown } from "@/lib/runtime/shutdown";
import { doubtAlert } from "@/lib/tripwire/alerts";
import { DOUBT_AFTER_MS } from "@/lib/tripwire/guard";
import type { Doubt } from "@/lib/tripwire/guarded";
import { LiveGuards } from "@/lib/tripwire/live";
import { Responder, type Respondent } from "@/lib/tripwire/responder";
import type { PauseSetup } from "../pause/setup";
import { KitPauses } from "./kit";
import type { Tell } from "./output";
import { WatchedFile } from "./readings";

/** A chain that has not been swept for this long is not guarded. */
const GUARDED_MS = 60_000;

export interface WatcherOptions {
  path: string;
  deployment: Deployment;
  overrides: Overrides;
  settings: TripwireSettings;
  setup: PauseSetup | null;
  channels: FileChannel[];
  tell: Tell;
  signal: AbortSignal;
}

/** The tripwire of one deployment file, with no database. */
export class Watcher {
  readonly shutdown = new Shutdown();
  readonly file: WatchedFile;
  readonly kit: KitPauses | null;
  readonly responder: Responder;
  readonly guards: LiveGuards;
  /** Resolves to how each channel took the latest alert. */
  lastSending: ReturnType<typeof sendToChannels> = Promise.resolve([]);
  readonly #token: string;
  readonly #startedAt = Date.now();
  /** The chains that have never been read, and have been reported for it. */
  readonly #unread = new Map<Chain, Doubt>();

  constructor(private readonly options: WatcherOptions) {
    const { path, deployment, overrides, setup, tell } = options;
    const [memories, alert] = [new EndpointMemories(), (raised: Alert): void => this.#alert(raised)];
    this.file = new WatchedFile(path, deployment, { overrides, memories, tell });
    // A pager pairs alerts by it, so it is the same at each start, and unlike another token's.
    const token = (this.#token = `watch-${this.file.chains.map(({ manager }) => manager).sort()[0]}`);
    const stateOf = (chain: Chain) => this.file.last.get(chain);
    this.kit = setup && new KitPauses(setup, { token, shutdown: this.shutdown, tell, alert, stateOf });
    this.responder = new Responder({
      ...{ service: this.kit?.service ?? null, alert },
      record: (_token, trip) => tell("trip", `${trip.rule}: ${trip.message}`, trip),
    });
    this.guards = new LiveGuards({
      memories,
      judgesChanges: ["alert", "pause"],
      refresh: () => (this.file.replan(), this.#share()),
      onFound: (guarded, found) => this.responder.take(guarded, found),
      onDoubt: (guarded, doubt, change) => alert(doubtAlert(guarded, doubt, change)),
    });
  }

  get respondent(): Respondent {
    const { setup, path, settings } = this.options;
    const symbol = this.file.chains.flatMap(({ chain }) => this.file.last.get(chain)?.state.token.symbol ?? [])[0];
    const kept = setup?.own.find(({ name }) => name !== path)?.name;
    return { token: this.#token, name: kept ?? symbol ?? path, settings };
  }

  /** Reads a chain by quorum, and guards it from then on. */
  async poll(desired: DesiredChain): Promise<void> {
    const { chain } = desired;
    await this.file.read(desired);
    await Promise.all([this.kit?.share(), this.#share()]);
    const [doubt, reason] = [this.#unread.get(chain), this.file.errors.get(chain)];
    if (doubt && reason === undefined) {
      this.#unread.delete(chain);
      this.#alert(doubtAlert(this.respondent, doubt, "ended"));
    } else if (!doubt && reason && !this.file.last.has(chain) && Date.now() - this.#startedAt > DOUBT_AFTER_MS) {
      const begun = { key: `unread ${chain}`, chain, since: this.#startedAt, title: `${chain} is unguarded`, reason };
      this.#unread.set(chain, begun);
      this.#alert(doubtAlert(this.respondent, begun, "begun"));
    }
  }

  /** The chains whose new blocks are not being checked, and why, where that is known. */
  unguarded(): { chain: Chain; reason: string | null }[] {
    const posts = this.guards.byToken.get(this.#token)?.posts;
    return this.file.chains.flatMap(({ chain }) => {
      const guard = posts?.get(chain)?.guard;
      if (guard && Date.now() - guard.sweptAt < GUARDED_MS) return [];
      return { chain, reason: guard?.error ?? this.file.errors.get(chain) ?? null };
    });
  }

  #share(): Promise<void> {
    const { network } = this.options.deployment;
    const guarded = { ...this.respondent, network, chains: this.file.guardedChains(), tripped: [] };
    return this.guards.update({
      loadedAt: steadyNow(),
      tokens: [guarded],
      overrides: { [network]: this.options.overrides },
    });
  }

  #alert(alert: Alert): void {
    const { channels, tell, signal } = this.options;
    const { title, lines, causes, chain = null, resolved = false } = alert;
    tell("alert", `${title}. ${lines.join(" ")}`, { title, causes, chain, resolved });
    const onFailure = ({ channel, reason }: { channel: string; reason: string }): void =>
      tell("warning", `${channel} did not take an alert: ${reason}`, { channel });
    this.lastSending = this.shutdown.hold(sendToChannels(channels, alert, { signal, onFailure }));
  }
}

import { setTimeout as sleep } from "node:timers/promises";
import { HEARTBEAT_SECONDS, parseHeartbeatUrl, sendHeartbeat } from "@/lib/alerts/heartbeat";
import { kindOf } from "@/lib/alerts/kinds";
import { readChannelsFile } from "@/lib/alerts/standalone";
import { loadDeployment, loadOverrides } from "@/lib/cli/files";
import { untilSignal } from "@/lib/cli/local-chains";
import { counted, type ExitCode } from "@/lib/cli/output/report";
import { repeat, type Worker } from "@/lib/db/job";
import { platformOf } from "@/lib/ntt/chains";
import type { DesiredChain, Overrides } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import { deliveriesFor } from "@/lib/platforms";
import { connect } from "@/lib/rpc/connect";
import { within } from "@/lib/runtime/clock";
import { gapsIn, loneEndpoint, type Gap } from "@/lib/tripwire/gaps";
import { blockMsOf, callsADay } from "@/lib/tripwire/pace";
import { loadPauseSetup } from "../pause/setup";
import { settingsFrom, type WatchOptions } from "./options";
import { teller, type Tell } from "./output";
import { Watcher } from "./watcher";

const SECONDS = { poll: 30, unread: 3, drill: 300, progress: 0.25, ringing: 60 };
/** A chain that hangs holds up the `ready` line for this long at most, once it is guarded. */
const FIRST_DRILL_MS = 10_000;
/** How long pauses and alerts that are on their way get, once it is told to stop. */
const GRACE_MS = 7_000;

function gapsOf({ file, kit }: Watcher, overrides: Overrides): Gap[] {
  const { network } = file.deployment;
  const targets = kit?.targets() ?? [];
  return file.chains.flatMap(({ chain, manager }) => {
    const endpoints = connect({ network, chain, overrides }).endpoints.length;
    const target = targets.find((each) => each.chain === chain && each.manager === manager);
    return target ? gapsIn(target, { targets, endpoints }) : loneEndpoint(chain, endpoints);
  });
}

async function tellCosts(chains: DesiredChain[], tell: Tell): Promise<void> {
  for (const { chain } of chains) {
    const calls = callsADay((await deliveriesFor(chain)).cost, blockMsOf(chain));
    const [subscribed, polled] = [calls.subscribed, calls.polled].map((count) => count.toLocaleString("en"));
    const message = `${chain} takes about ${subscribed} calls a day at each endpoint that has a WebSocket, and ${polled} at any other.`;
    tell("cost", message, { chain, callsADay: calls });
  }
}

interface DrillOptions {
  overrides: Overrides;
  tell: Tell;
  /** Whether a channel is a pager. */
  pages: boolean;
  /** Ends the retries, and resolves the drill at a pager. */
  stopper: AbortController;
}

/** Sends the alert of a made-up trip. Exits 1 unless a real one would reach someone and, with a kit, pause every chain. */
async function drill(watcher: Watcher, { overrides, tell, pages, stopper }: DrillOptions): Promise<ExitCode> {
  const { file, kit, responder } = watcher;
  await Promise.all(file.chains.map((desired) => file.read(desired).then(() => kit?.drill(desired.chain))));
  const gaps = gapsOf(watcher, overrides);
  const unread = [...file.errors].map(([chain, error]) => `${chain} cannot be read. ${error}`);
  const notes = [...unread, ...gaps.map(({ message }) => message)];
  responder.drill(watcher.respondent, { chain: (file.chains[0] as DesiredChain).chain, notes });
  if (pages) tell("warning", "The pager rings for a minute. The drill then resolves itself.");
  setTimeout(() => stopper.abort(), pages ? SECONDS.ringing * 1000 : 0);
  const sent = await watcher.lastSending;
  const reached = sent.flatMap(({ channel, error }) => (error === null ? channel : []));
  const isReady = gaps.every(({ code }) => code === "one-endpoint" || code === "also-pauses");
  const ok = isReady && unread.length === 0 && reached.length > 0 && reached.length === sent.length;
  const whom = reached.join(", ") || "no channel";
  tell("drill", `${ok ? "Passed" : "Failed"}. The alert reached ${whom}. No transaction was sent.`, {
    ok,
    channels: sent,
    gaps,
  });
  return ok ? 0 : 1;
}

function startWorkers(watcher: Watcher, { heartbeat, tell }: { heartbeat?: string; tell: Tell }): Worker[] {
  const { file, kit } = watcher;
  const polls = file.chains.map((desired) =>
    repeat(
      () => watcher.poll(desired),
      () => (file.errors.has(desired.chain) ? SECONDS.unread : SECONDS.poll),
    ),
  );
  let due = 0;
  async function tick(): Promise<void> {
    kit?.tellProgress();
    if (heartbeat === undefined || Date.now() < due || watcher.unguarded().length > 0) return;
    due = Date.now() + HEARTBEAT_SECONDS.usual * 1000;
    void sendHeartbeat(heartbeat).then((reason) => reason && tell("warning", `The heartbeat failed: ${reason}`));
  }
  return [...polls, repeat(tick, () => SECONDS.progress)];
}

/** Waits until every chain is guarded, and says once of each why it is not. False if it is stopped first. */
async function untilGuarded(watcher: Watcher, { tell, signal }: { tell: Tell; signal: AbortSignal }): Promise<boolean> {
  const told = new Set<string>();
  for (let left = watcher.unguarded(); left.length > 0 && !signal.aborted; left = watcher.unguarded()) {
    for (const { chain, reason } of left.filter((each) => each.reason !== null && !told.has(each.chain))) {
      told.add(chain);
      tell("warning", `${chain} is not guarded yet, and is still being tried. ${reason}`, { chain });
    }
    await sleep(50);
  }
  return !signal.aborted;
}

/** Runs the tripwire on a deployment file until a signal ends it. */
export async function watch(path: string, options: WatchOptions): Promise<ExitCode> {
  const [tell, settings] = [teller(options), settingsFrom(options)];
  const deployment = loadDeployment(path, { skipLimits: true });
  const overrides = loadOverrides(path, options);
  const channels = options.alerts === undefined ? [] : readChannelsFile(options.alerts);
  const given = options.heartbeat ?? (process.env.NTT_CONSOLE_HEARTBEAT_URL || undefined);
  const heartbeat = given === undefined ? given : parseHeartbeatUrl(given, "--heartbeat");
  const setup = options.kit === undefined ? null : await loadPauseSetup(path, { ...options, kit: options.kit });
  const stopper = new AbortController();
  const { signal } = stopper;
  const watcher = new Watcher({ path, deployment, overrides, settings, setup, channels, tell, signal });
  const { chains } = watcher.file;
  if (chains.length === 0) throw new UserError(`${path} has no chain that can be watched.`);
  for (const { chain } of chains) connect({ network: deployment.network, chain, overrides });
  const stopped = untilSignal().then(() => stopper.abort());
  const pages = channels.some(({ kind }) => kindOf(kind).pages);
  if (options.drill) return drill(watcher, { overrides, tell, pages, stopper });

  // A log that can no longer be written must not end the guard.
  for (const stream of [process.stdout, process.stderr])
    stream.removeAllListeners("error").on("error", () => undefined);
  await tellCosts(chains, tell);
  for (const { chain } of deployment.chains.filter((each) => platformOf(each.chain) === null)) {
    tell("warning", `${chain} can be neither watched nor paused from here.`, { chain, code: "unsupported" });
  }
  if (channels.length === 0) tell("warning", "Alerts are only printed. Give --alerts to send them.");
  await watcher.kit?.share();
  const workers = startWorkers(watcher, { heartbeat, tell });
  if (await untilGuarded(watcher, { tell, signal })) {
    const drillAll = async (): Promise<void> =>
      void (await Promise.all(chains.map(({ chain }) => watcher.kit?.drill(chain))));
    await within(
      FIRST_DRILL_MS,
      new Promise((done) =>
        workers.push(
          repeat(
            () => drillAll().then(done),
            () => SECONDS.drill,
          ),
        ),
      ),
    );
    for (const { message, ...gap } of gapsOf(watcher, overrides)) tell("warning", message, gap);
    const does = setup ? "pauses every chain" : "raises an alert. Without --kit nothing is paused";
    const names = chains.map(({ chain }) => chain);
    tell("ready", `guarding ${counted(names.length, "chain")} (${names.join(", ")}). An unbacked delivery ${does}.`, {
      chains: names,
      ...settings,
    });
  }
  await stopped;
  watcher.guards.stop();
  for (const worker of workers) void worker.stop();
  await within(GRACE_MS, watcher.shutdown.drain());
  tell("stopped", "nothing is guarded from here any more.");
  return 0;
}

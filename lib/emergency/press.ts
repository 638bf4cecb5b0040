import { setTimeout as sleep } from "node:timers/promises";
import type { Address } from "@/lib/ntt/address";
import type { Chain, Network } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { linkTo, type Link } from "./link";
import { unreachable } from "./obstacles";
import type { Press } from "./pauser";
import type { Sender } from "./senders";
import type { Progress, Target } from "./target";

/** A chain that has been silent this long is reported as such, while it is still waited for. */
const SILENT_MS = 2_500;
/** A hung request is dropped soon at first, and then given longer in case the node is only slow. */
const TIMEOUTS_MS = [4_000, 4_000, 10_000];
const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 2_000;

export interface ChainPress {
  network: Network;
  chain: Chain;
  press: Press;
  wanted: Address[];
  spare?: Address[];
  sender: Sender;
  /** Asked before each step, so that a pause armed or an RPC address added since the press is used. */
  setup(): { targets: Target[]; overrides: Overrides };
  /** Also tells of a spare manager, once it is on its way to being paused. */
  onProgress(manager: Address, progress: Progress): void;
  /**
   * Asks for each pause to be followed after it is reported as `paused`, so that `pauseChain` resolves only once all
   * are final. Called once for each, also where there is no transaction to follow or the time for following runs out.
   */
  onFinal?(manager: Address): void;
  /** A reorganisation has undone a pause that was being followed. It is sent again, and its progress starts afresh. */
  onUndone?(manager: Address, undone: { transactionId: string }): void;
  /** Pauses that were reported earlier, such as before a restart, and are only followed. `wanted` may then be empty. */
  following?: { manager: Address; transactionId: string }[];
  signal: AbortSignal;
  /** Whether a step that the signal has overtaken may still send. By default it may not. */
  stillWanted?(): boolean;
}

/** A slow step must not send a pause after it has been called off. */
function guarded(link: Link, { signal, stillWanted }: ChainPress): Link {
  const calledOff = (): boolean => signal.aborted && !stillWanted?.();
  return { ...link, broadcast: (send) => (calledOff() ? Promise.reject(signal.reason) : link.broadcast(send)) };
}

/** Works at one chain until every wanted manager has been read back as paused, or the signal ends it. Never throws. */
export async function pauseChain(options: ChainPress): Promise<void> {
  const { network, chain, press, spare = [], sender, setup, onProgress, signal } = options;
  const left = new Set(options.wanted);
  const paused = new Set(options.following?.map(({ manager }) => manager));
  const seenRunning = new Set<Address>();
  const reportSilence = (error: unknown): void => {
    if (signal.aborted) return;
    for (const manager of left) onProgress(manager, { phase: "unreachable", obstacle: unreachable(chain, error) });
  };
  let current: { link: Link; rpc: string } | null = null;
  let failures = 0;

  for (let wait = FIRST_WAIT_MS; !signal.aborted; wait = Math.min(wait * 1.5, LONGEST_WAIT_MS)) {
    const silence = setTimeout(() => failures === 0 && reportSilence("The RPC has not answered yet."), SILENT_MS);
    try {
      const { targets, overrides } = setup();
      const rpc = String(overrides[chain]?.rpc);
      const timeoutMs = TIMEOUTS_MS[failures % TIMEOUTS_MS.length];
      if (current === null || current.rpc !== rpc) {
        current = { link: guarded(linkTo({ network, chain, overrides, timeoutMs }), options), rpc };
      }
      const outcomes = await press.step(current.link, { targets, wanted: [...left], spare, sender });
      failures = 0;
      for (const [manager, progress] of signal.aborted ? [] : outcomes) {
        if (progress.phase === "paused") {
          left.delete(manager);
          paused.add(manager);
          onProgress(manager, { ...progress, already: !seenRunning.has(manager) && progress.transactionId === null });
        } else {
          left.add(manager);
          seenRunning.add(manager);
          onProgress(manager, progress);
        }
      }
    } catch (error) {
      failures++;
      current = null;
      reportSilence(error);
    } finally {
      clearTimeout(silence);
    }
    if (left.size === 0) return paused.forEach((manager) => options.onFinal?.(manager));
    await sleep(wait, undefined, { signal }).catch(() => undefined);
  }
}

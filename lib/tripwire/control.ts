import { brings, differences, isControl, keyOf, sentenceOf, type Difference } from "@/lib/monitor/changes/difference";
import { isChain } from "@/lib/ntt/chains";
import { peerChainOf, type Change } from "@/lib/ntt/changes/change";
import { entriesOf, type ChainState } from "@/lib/ntt/state";
import { readCompared } from "@/lib/platforms/compared";
import { Cases } from "./cases";
import type { ChainGuard } from "./chain-guard";
import type { RuleContext } from "./context";
import { unproposedChange } from "./evidence";
import { FRESH_MS, type GuardedChain } from "./guarded";

const KINDS: Change["kind"][] = [
  ...(["manager-peer", "transceiver-peer", "transceiver-add", "transceiver-remove"] as const),
  ...(["threshold", "upgrade", "owner", "claim-owner"] as const),
];

/** How long a value may come back, as a reorganisation makes it, without counting as a change. */
const RETURNS_MS = 30 * 60_000;
/** How long the endpoints are given to reach a block that one of them has named. */
const REACH_MS = 60_000;

/** Whether a difference changes who or what can make the manager accept a message. */
export function changesControl(difference: Difference, before: ChainState): boolean {
  if (isControl(difference)) {
    return [before.manager, ...before.transceivers.map(({ address }) => address)].includes(difference.address);
  }
  if (isJustFound(difference)) return false;
  // The handover was the change. Its new owner may claim from outside the console.
  if (difference.kind === "claim-owner") return ![before.owner, before.pendingOwner].includes(difference.after);
  return KINDS.includes(difference.kind);
}

/** A peer under an unknown chain id shows only once a search has found it, however long it has been there. */
function isJustFound(difference: Difference): boolean {
  const peer = isControl(difference) ? null : peerChainOf(difference);
  return Boolean(peer && !isChain(peer) && difference.before === null);
}

/** Compares one chain's readings in turn, and reports each change of control that was not proposed. */
export class Control {
  readonly #guard: ChainGuard;
  readonly #context: RuleContext;
  readonly #cases: Cases<null>;
  #earlier: { state: ChainState; until: number }[] = [];
  #wanted = 0;

  constructor(guard: ChainGuard, context: RuleContext) {
    [this.#guard, this.#context, this.#cases] = [guard, context, new Cases(guard.signal)];
  }

  /** Reads the settings at once, since an endpoint says that this block changed one. */
  readAfter(block: number): void {
    const guard = this.#guard;
    if (block <= guard.state.block || !this.#context.judgesChanges()) return;
    this.#wanted = block;
    const attempt = async (since: number): Promise<string | null> => {
      const { desired, state: previous } = guard.guarded;
      const extraPeers = entriesOf(previous.peers).flatMap(([peer]) => (isChain(peer) ? [] : peer));
      const options = { desired, previous, extraPeers, implementations: true };
      this.observe({ state: await readCompared(guard.connection, options), readAt: Date.now() });
      return guard.state.block >= this.#wanted || Date.now() - since > REACH_MS ? null : "The endpoints lag.";
    };
    this.#cases.open("settings", { about: null, lane: "", attempt });
  }

  /** Takes up a reading by quorum, unless it has a later one. */
  observe(reading: Pick<GuardedChain, "state" | "readAt">): void {
    const before = this.#guard.guarded;
    if (reading.state.block < before.state.block) return;
    this.#guard.advance(reading);
    if (reading.state.block === before.state.block || !this.#context.judgesChanges()) return;
    const found = this.#changes(before.state, reading.state);
    if (found.length > 0) void this.#judge(found, before, reading.state);
  }

  #changes(before: ChainState, after: ChainState): Difference[] {
    const found = differences(before, after).filter((each) => changesControl(each, before));
    if (found.length === 0) return [];
    const earlier = this.#earlier.filter(({ until }) => Date.now() - until < RETURNS_MS);
    this.#earlier = [...earlier, { state: before, until: Date.now() }];
    const differing = earlier.map(({ state }) => differences(state, after).map(keyOf));
    return found.filter((each) => differing.every((keys) => keys.includes(keyOf(each))));
  }

  async #judge(found: Difference[], before: GuardedChain, after: ChainState): Promise<void> {
    const seenAt = Date.now();
    // A proposal may be newer than what is in memory.
    await this.#context.refresh();
    const proposed = [...before.proposed, ...this.#guard.guarded.proposed];
    const span = { before: before.state, after };
    const left = found.filter((difference) => !proposed.some((changes) => brings(span, changes, difference)));
    if (left.length === 0) return;
    const sentences = left.map((difference) => sentenceOf(difference, after.token.symbol));
    const isFresh = seenAt - before.readAt < FRESH_MS;
    this.#context.report({ evidence: unproposedChange(after, sentences), isFresh, seenAt });
  }
}

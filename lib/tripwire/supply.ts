import type { Excess } from "@/lib/platforms/deliveries";
import { Cases } from "./cases";
import type { ChainGuard } from "./chain-guard";
import type { RuleContext } from "./context";
import { evidenceKey, unexplainedSupply } from "./evidence";
import type { Follower } from "./follower";
import { FRESH_MS } from "./guarded";

/** An endpoint that has not reached the blocks by then abstains. */
const ABSTAINS_MS = 20_000;

interface Ballot {
  excess: Excess;
  shownBy: Set<Follower>;
}

type Place = Pick<Excess, "transaction" | "fromBlock" | "toBlock">;

/** Endpoints are swept at different moments, so an excess with no transaction is known by blocks that overlap. */
function isSame(a: Place, b: Place): boolean {
  if (a.transaction !== null || b.transaction !== null) return a.transaction === b.transaction;
  return a.fromBlock <= b.toBlock && b.fromBlock <= a.toBlock;
}

/** Decides by majority whether tokens were minted or unlocked on one chain with no delivery. */
export class Supply {
  readonly #guard: ChainGuard;
  readonly #context: RuleContext;
  readonly #cases: Cases<Ballot>;

  constructor(guard: ChainGuard, context: RuleContext) {
    [this.#guard, this.#context, this.#cases] = [guard, context, new Cases(guard.signal)];
  }

  get isIdle(): boolean {
    return this.#cases.all().length === 0;
  }

  shown(excess: Excess, follower: Follower): void {
    const open = this.#cases.all().find(({ about }) => isSame(about.excess, excess));
    if (open) return void open.about.shownBy.add(follower);
    if (this.#hasTripped(excess)) return;
    const about = { excess, shownBy: new Set([follower]) };
    const { key } = unexplainedSupply(this.#guard.state, excess);
    this.#cases.open(key, { about, lane: "", attempt: async (since) => this.#count(about, since) });
  }

  #hasTripped(excess: Excess): boolean {
    const prefix = evidenceKey("unexplained-supply", this.#guard, "");
    return [...this.#context.tripped].some((key) => {
      if (!key.startsWith(prefix)) return false;
      const [id, range] = [key.slice(prefix.length), / (\d+)-(\d+)$/.exec(key)];
      return isSame(excess, {
        transaction: range ? null : id,
        fromBlock: Number(range?.[1]),
        toBlock: Number(range?.[2]),
      });
    });
  }

  #count({ excess, shownBy }: Ballot, since: number): string | null {
    const { chain, followers, state, start } = this.#guard;
    const others = [...followers.values()].filter((follower) => !shownBy.has(follower));
    const [ayes, noes] = [
      followers.size - others.length,
      others.filter(({ cursor }) => cursor.block >= excess.toBlock),
    ];
    const isOver = noes.length === others.length || Date.now() - since > ABSTAINS_MS;
    if (ayes <= others.length && !isOver) return "The other endpoints have yet to read those blocks.";

    const evidence = unexplainedSupply(state, excess);
    const isFresh = excess.toBlock > start && since - excess.time * 1000 < FRESH_MS;
    if (ayes > noes.length) this.#context.report({ evidence, isFresh, seenAt: since });
    if (ayes === noes.length && ayes > 0) {
      const reason = `As many deny this as show it: ${evidence.message} Add an endpoint to decide.`;
      const title = `the endpoints of ${chain} disagree about its supply`;
      this.#context.doubt({ key: `supply ${chain}`, chain, since, title, reason, isFinal: true });
    }
    return null;
  }
}

import type { Hex } from "@/lib/ntt/address";
import { optional } from "@/lib/platforms/optional";
import { noManager, REARM, wouldFail } from "@/lib/platforms/pause/obstacles";
import type { Pauser } from "@/lib/platforms/pause/pauser";
import { isKey, type Sender } from "@/lib/platforms/pause/senders";
import type { Drill, Obstacle, SafePause, Target } from "@/lib/platforms/pause/target";
import type { Connection } from "@/lib/rpc/connection";
import { gasFor, lowOnGas, reserveFor, stuck } from "./fees";
import { involved, readFacts, readHead, readSender, vetted, type Funds } from "./look";
import { bystanders, planPauses, reaches, whyUnplanned } from "./plan";
import {
  badSignature,
  callAsSafe,
  estimateStep,
  execute,
  overridesWork,
  showsSignatures,
  type Bench,
} from "./simulate";

/** A placeholder for a responder's wallet in simulations, where there is no sender key. */
const ANYONE = "0x000000000000000000000000000000000000dEaD";
/** These obstacles mean that signing is incomplete, not that an armed pause has become invalid. */
const UNFINISHED = ["not-armed", "signatures-missing", "nonce-ahead"];
/** This many Safe executions fit the 2 million gas that the strictest providers allow an `eth_call`. */
const STEPS_PER_CALL = 10;

const NO_OVERRIDES =
  "The endpoint takes no state overrides, so the Safe's own checks, such as a guard, were not run. Use one that does, or mark this one as trusted.";
const NO_MULTICALL =
  "The chain has no Multicall3, so the manager was not read after the simulated pause, and each token takes a transaction of its own.";

interface Result {
  failure: string | null;
  notes: string[];
}

/** Gives a function that remembers its result for each key, so that tokens share the work that they have in common. */
function once<T>(): (key: string, make: () => T) => T {
  const made = new Map<string, T>();
  return (key, make) => (made.has(key) ? made : made.set(key, make())).get(key) as T;
}

function simulator(bench: Bench): (steps: SafePause[]) => Promise<Result> {
  const [results, probes] = [once<Promise<Result>>(), once<Promise<boolean>>()];
  const calls = once<Promise<string | null>>();
  async function simulate(steps: SafePause[]): Promise<Result> {
    const firstOf = (failures: (string | null)[]): string | null => failures.find((each) => each !== null) ?? null;
    const invalid = firstOf(await Promise.all(steps.map((step) => badSignature(bench, step))));
    if (invalid !== null) return { failure: invalid, notes: [] };
    const run = execute(bench, steps);
    const passed = (await run.catch(() => "")) === null;
    if (
      passed ||
      showsSignatures(bench, steps) ||
      (await probes("", () => overridesWork(bench, steps[0]?.safe ?? "")))
    ) {
      return { failure: await run, notes: [] };
    }
    const running = steps.filter(({ manager }) => bench.facts.managers.get(manager)?.paused === false);
    const failures = await Promise.all(running.map((step) => calls(step.manager, () => callAsSafe(bench, step))));
    return { failure: firstOf(failures), notes: [NO_OVERRIDES] };
  }
  return (steps) =>
    results(steps.map(({ safe, nonce, manager }) => safe + nonce + manager).join(), () => simulate(steps));
}

async function readAccount(connection: Connection, sender: Sender) {
  if (!isKey(sender)) return null;
  const [account, { baseFee }, pending] = await Promise.all([
    readSender(connection, sender.address),
    readHead(connection),
    optional(connection.rpc.request<Hex>("eth_getTransactionCount", [sender.address, "pending"])),
  ]);
  return { ...account, baseFee, waiting: Number(pending) > account.nonce };
}

function senderObstacles(
  bench: Bench,
  key: Sender,
  funds: (Funds & { waiting: boolean }) | null,
  gas: bigint,
): Obstacle[] {
  if (!isKey(key)) return [key];
  if (funds === null) return [];
  const low = funds.balance !== null && funds.balance < reserveFor(funds, gas);
  const predicate = "is held by a transaction that has not been mined, which a pause would have to outbid";
  return [
    ...(low ? [lowOnGas(bench.connection.chain, key.address, funds, gas)] : []),
    ...(funds.waiting ? [stuck(key.address, funds.nonce, predicate)] : []),
  ];
}

/** Six calls for the chain and two for each token, and two more for every ten tokens that share a Safe. */
export const evmDrill: Pauser["drill"] = async (connection, { targets: all, drilled, sender }) => {
  const payer = isKey(sender) ? sender.address : null;
  const managersOf = (targets: Target[]): string[] => targets.map(({ manager }) => manager);
  const [facts, account] = await Promise.all([
    readFacts(connection, { targets: involved(all, managersOf(drilled)), payer }),
    readAccount(connection, sender),
  ]);
  const bench = { connection, facts, from: payer ?? ANYONE };
  const [simulate, estimates, plans] = [simulator(bench), once<Promise<bigint>>(), once<SafePause[]>()];

  async function drill(target: Target): Promise<Drill> {
    const { manager, chain } = target;
    const nothing = { paused: false, armed: false, obstacles: [], alsoPauses: [] };
    const own = facts.managers.get(manager);
    if (own === undefined) return { ...nothing, obstacles: [noManager(chain, manager)] };
    if (own.paused) return { ...nothing, paused: true };

    const targets = involved(all, [manager]);
    const everyone = managersOf(targets);
    const alone = planPauses(facts, { targets, wanted: [manager], spare: everyone });
    const last = alone.findLast((step) => step.manager === manager);
    if (last === undefined) {
      const obstacle = whyUnplanned(facts, targets, target);
      const armed = target.safePauses.some(
        ({ safe, signatures }) => signatures.length >= (facts.safes.get(safe)?.threshold ?? Infinity),
      );
      return { ...nothing, armed: armed && !UNFINISHED.includes(obstacle.code), obstacles: [obstacle] };
    }

    const together = plans(everyone.join(), () => planPauses(facts, { targets, wanted: everyone, spare: [] }));
    // A pause executes only after those at earlier Safe nonces, so a fault in one of them blocks it too.
    const size = facts.multicall ? STEPS_PER_CALL : 1;
    const needed = Math.ceil((together.findIndex((step) => step.manager === manager) + 1) / size);
    const parts = Array.from({ length: needed }, (_, i) => together.slice(i * size, (i + 1) * size));
    const [estimated, ...results] = await Promise.all([
      estimates("", () => estimateStep(bench, last)),
      ...[[last], ...parts].map(simulate),
    ]);
    const obstacles = results.flatMap(({ failure }) => (failure === null ? [] : [wouldFail(failure)])).slice(0, 1);
    if (!reaches(together, manager)) {
      const message = "It shares its nonce with another token's pause, so pausing all of them would miss it.";
      obstacles.push({ code: "shared-nonce", message, fix: REARM });
    }
    const sharers = new Map([...facts.managers].filter(([address]) => everyone.includes(address)));
    const key = vetted(sender, { ...facts, managers: sharers });
    const gas = gasFor(Math.max(alone.length, together.length), estimated);
    obstacles.push(...senderObstacles(bench, key, account && { ...account, balance: facts.balance }, gas));

    const notes = [...new Set(results.flatMap((result) => result.notes)), ...(facts.multicall ? [] : [NO_MULTICALL])];
    const alsoPauses = bystanders(facts, alone, manager);
    return { paused: false, armed: true, obstacles, alsoPauses, ...(notes.length > 0 && { notes }) };
  }
  return Promise.all(drilled.map(drill));
};

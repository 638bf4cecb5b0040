import type { Address, Hex } from "@/lib/ntt/address";
import { chunk } from "@/lib/ntt/chunk";
import { remembered } from "@/lib/ntt/remembered";
import { noManager, REARM, wouldFail } from "@/lib/platforms/pause/obstacles";
import type { Pauser } from "@/lib/platforms/pause/pauser";
import { isKey } from "@/lib/platforms/pause/senders";
import type { Drill, Obstacle, Target } from "@/lib/platforms/pause/target";
import { optional, type Connection } from "@/lib/rpc/connection";
import { gasFor, lowOnGas, reserveFor, stuck } from "./fees";
import { involved, readFacts, readHead, readSender, vetted, type Funds } from "./look";
import { bystanders, planPauses, reaches, whyUnplanned } from "./plan";
import { estimateStep, simulator, type Bench } from "./simulate";

/** A placeholder for a responder's wallet in simulations, where there is no sender key. */
const ANYONE = "0x000000000000000000000000000000000000dEaD";
/** These obstacles mean that signing is incomplete, not that an armed pause has become invalid. */
const UNFINISHED = ["not-armed", "signatures-missing", "nonce-ahead"];
/** This many Safe executions fit the 2 million gas that the strictest providers allow an `eth_call`. */
const STEPS_PER_CALL = 10;

const NO_MULTICALL =
  "The chain has no Multicall3, so the manager was not read after the simulated pause, and each token takes a transaction of its own.";

type Account = Omit<Funds, "balance"> & { waiting: boolean };

async function readAccount(connection: Connection, address: Address): Promise<Account> {
  const [account, { baseFee }, pending] = await Promise.all([
    readSender(connection, address),
    readHead(connection),
    optional(connection.rpc.request<Hex>("eth_getTransactionCount", [address, "pending"])),
  ]);
  return { ...account, baseFee, waiting: Number(pending) > account.nonce };
}

function fundsObstacles({ connection, from }: Bench, funds: Funds & Account, gas: bigint): Obstacle[] {
  const low = funds.balance !== null && funds.balance < reserveFor(funds, gas);
  const predicate = "is held by a transaction that has not been mined, which a pause would have to outbid";
  return [
    ...(low ? [lowOnGas(connection.chain, from, funds, gas)] : []),
    ...(funds.waiting ? [stuck(from, funds.nonce, predicate)] : []),
  ];
}

/** Six calls for the chain and two for each token, and two more for every ten tokens that share a Safe. */
export const evmDrill: Pauser["drill"] = async (connection, { targets: all, drilled, sender }) => {
  const payer = isKey(sender) ? sender.address : null;
  const managersOf = (targets: Target[]): string[] => targets.map(({ manager }) => manager);
  const [facts, account] = await Promise.all([
    readFacts(connection, { targets: involved(all, managersOf(drilled)), payer }),
    payer === null ? null : readAccount(connection, payer),
  ]);
  const bench = { connection, facts, from: payer ?? ANYONE };
  const simulate = simulator(bench);
  const planAll = (targets: Target[]) => planPauses(facts, { targets, wanted: managersOf(targets), spare: [] });
  const planOnce = remembered(planAll, (targets) => managersOf(targets).join());
  let estimate: Promise<bigint> | undefined;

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

    const together = planOnce(targets);
    // A pause executes only after those at earlier Safe nonces, so a fault in one of them blocks it too.
    const size = facts.multicall ? STEPS_PER_CALL : 1;
    const needed = Math.ceil((together.findIndex((step) => step.manager === manager) + 1) / size);
    const parts = chunk(together, size).slice(0, needed);
    const [estimated, ...results] = await Promise.all([
      (estimate ??= estimateStep(bench, last)),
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
    if (!isKey(key)) obstacles.push(key);
    else if (account) obstacles.push(...fundsObstacles(bench, { ...account, balance: facts.balance }, gas));

    const notes = [...new Set(results.flatMap((result) => result.notes)), ...(facts.multicall ? [] : [NO_MULTICALL])];
    const alsoPauses = bystanders(facts, alone, manager);
    return { paused: false, armed: true, obstacles, alsoPauses, ...(notes.length > 0 && { notes }) };
  }
  return Promise.all(drilled.map(drill));
};

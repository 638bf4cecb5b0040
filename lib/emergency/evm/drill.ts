import { decodeFunctionResult, encodeFunctionData, multicall3Abi } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { managerAbi } from "@/lib/platforms/evm/abi";
import { explainRevert, revertDataOf } from "@/lib/platforms/evm/errors";
import type { Connection } from "@/lib/rpc/connection";
import { noManager, REARM, scrubbed, wouldFail } from "../obstacles";
import type { Pauser } from "../pauser";
import { isKey } from "../senders";
import type { Obstacle, SafePause } from "../target";
import { estimate, gasFor, lowOnGas, reserveFor } from "./fees";
import { involved, optional, readFacts, readFunds } from "./look";
import { bystanders, planPauses, reaches, whyUnplanned } from "./plan";
import { execOf, vetted } from "./press";
import { aggregate, bundle } from "./safe-pause";

/** Stands for a responder's wallet, where there is no sender key. */
const ANYONE = "0x000000000000000000000000000000000000dEaD";
/** These say that the signers have yet to finish, and so not that anything has gone bad. */
const UNFINISHED = ["not-armed", "signatures-missing", "nonce-ahead"];

interface Trial {
  from: Address;
  steps: SafePause[];
  manager: Address;
}

/** Runs the very transaction that a press would send, and again with the manager read after it. */
async function simulate(connection: Connection, { from, steps, manager }: Trial): Promise<Obstacle[]> {
  const execs = steps.map((step) => execOf(connection, step));
  const call = ({ to, data }: EvmCall): Promise<Hex> =>
    connection.rpc.request("eth_call", [{ from, to, data }, "latest"]);
  const data = encodeFunctionData({ abi: managerAbi, functionName: "isPaused" });
  const readBack: EvmCall = { platform: "evm", to: manager as Hex, value: 0n, data };
  const [refusal, answer] = await Promise.all([
    call(bundle(execs, { allowFailure: false })).then(
      (result) => {
        if (result === "0x") return "Multicall3 is not on this chain, and pausing several tokens at once needs it.";
        return Number(result) === 0 ? "The manager refuses the call." : null;
      },
      (error: unknown) => {
        const revert = revertDataOf(error);
        if (revert === null) throw error;
        return scrubbed(explainRevert(revert));
      },
    ),
    optional(call(aggregate([...execs, readBack], { allowFailure: true }))),
  ]);
  if (refusal !== null) return [wouldFail(refusal)];
  if (answer === null || answer === "0x") return [];
  const results = decodeFunctionResult({ abi: multicall3Abi, functionName: "aggregate3", data: answer });
  // A guard may admit the sender and not Multicall3. The direct run above has then had the last word.
  const noEffect = results.every(({ success }) => success) && Number(results.at(-1)?.returnData) !== 1;
  return noEffect ? [wouldFail("It executes, and the manager is still running afterwards.")] : [];
}

export const evmDrill: Pauser["drill"] = async (connection, { targets: all, target, sender }) => {
  const { manager, chain } = target;
  const targets = involved(all, [manager]);
  const [facts, funds] = await Promise.all([
    readFacts(connection, targets),
    isKey(sender) ? readFunds(connection, sender.address) : null,
  ]);
  const nothing = { paused: false, armed: false, obstacles: [], alsoPauses: [] };
  const own = facts.managers.get(manager);
  if (own === undefined) return { ...nothing, obstacles: [noManager(chain, manager)] };
  if (own.paused) return { ...nothing, paused: true };

  const everyone = targets.map((other) => other.manager);
  const alone = planPauses(facts, { targets, wanted: [manager], spare: everyone });
  if (!reaches(alone, manager)) {
    const obstacle = whyUnplanned(facts, targets, target);
    const armed = target.safePauses.some(
      ({ safe, signatures }) => signatures.length >= (facts.safes.get(safe)?.threshold ?? Infinity),
    );
    return { ...nothing, armed: armed && !UNFINISHED.includes(obstacle.code), obstacles: [obstacle] };
  }

  const together = planPauses(facts, { targets, wanted: everyone, spare: [] });
  const from = isKey(sender) ? sender.address : ANYONE;
  const [failures, sharedFailures, estimates] = await Promise.all([
    simulate(connection, { from, steps: alone, manager }),
    together.length > alone.length && reaches(together, manager)
      ? simulate(connection, { from, steps: together, manager })
      : [],
    Promise.all(alone.slice(0, 1).map((step) => estimate(connection, from, execOf(connection, step)))),
  ]);
  const obstacles = failures.length > 0 ? failures : sharedFailures;
  if (!reaches(together, manager)) {
    const message = "It shares its nonce with another token's pause, so pausing all of them would miss it.";
    obstacles.push({ code: "shared-nonce", message, fix: REARM });
  }
  const key = vetted(sender, facts);
  const gas = gasFor(Math.max(alone.length, together.length), estimates[0] ?? 0n);
  if (!isKey(key)) obstacles.push(key);
  else if (funds && funds.balance < reserveFor(funds, gas)) obstacles.push(lowOnGas(chain, key.address, funds, gas));

  return { paused: false, armed: true, obstacles, alsoPauses: bystanders(facts, alone, manager) };
};

import { concat, encodeFunctionData, keccak256, numberToHex, pad } from "viem";
import { safeAbi } from "@/lib/owners/safe/abi";
import { approvedHashSignature } from "@/lib/owners/safe/exec-call";
import { safeHashes } from "@/lib/owners/safe/hashes";
import { execOf, pauseCall, pausePayload } from "@/lib/owners/safe/pause";
import { recoverSignature } from "@/lib/owners/safe/signatures";
import { isAtLeast } from "@/lib/owners/safe/version";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { remembered } from "@/lib/ntt/remembered";
import { scrubbed } from "@/lib/platforms/pause/obstacles";
import type { SafePause } from "@/lib/platforms/pause/target";
import { isVerdict, optional, type Connection } from "@/lib/rpc/connection";
import { trustedOnly } from "@/lib/rpc/ordinary";
import { explainRevert, revertDataOf } from "../errors";
import { aggregate, bundle } from "../multicall";
import { getterCall } from "../read/getters";
import { estimate } from "./fees";
import { chainIdOf, returnedBy, type Facts } from "./look";

// Anyone who sees armed signatures can pause. So they are verified locally, and the endpoint simulates the same
// execution with a state override, as if the signers had approved its hash on chain.

/** The storage slots of these fields in every 1.x Safe. */
const SLOTS = { nonce: 5, approvedHashes: 8 };
const NO_EFFECT = "It executes, and the manager is still running afterwards.";
const NO_OVERRIDES =
  "The endpoint takes no state overrides, so the Safe's own checks, such as a guard, were not run. Use one that does, or mark this one as trusted.";

export interface Bench {
  connection: Connection;
  facts: Facts;
  from: Address;
}

type StateOverrides = Record<Address, { stateDiff: Record<Hex, Hex> }>;

const word = (value: number): Hex => numberToHex(value, { size: 32 });
const hashOf = ({ connection }: Bench, step: SafePause): Hex =>
  safeHashes(pausePayload(step, chainIdOf(connection))).safeTxHash;

function call({ connection, from }: Bench, { to, data }: EvmCall, overrides?: StateOverrides): Promise<Hex> {
  return connection.rpc.request("eth_call", [{ from, to, data }, "latest", ...(overrides ? [overrides] : [])]);
}

/** Only a trusted endpoint gets the real signatures, and only those that the Safe would take at its present nonce. */
function showsSignatures({ connection, facts }: Bench, [first]: SafePause[]): boolean {
  const trusted = trustedOnly(connection)?.endpoints.length === connection.endpoints.length;
  return trusted && first !== undefined && first.nonce === facts.safes.get(first.safe)?.nonce;
}

/** The executions to run, and the state to run them in. */
function staged(bench: Bench, steps: SafePause[]): { execs: EvmCall[]; overrides?: StateOverrides } {
  const chainId = chainIdOf(bench.connection);
  if (showsSignatures(bench, steps)) return { execs: steps.map((step) => execOf(step, chainId)) };
  const overrides: StateOverrides = {};
  const execs = steps.map((step) => {
    const { stateDiff } = (overrides[step.safe] ??= { stateDiff: { [word(SLOTS.nonce)]: word(step.nonce) } });
    for (const { signer } of step.signatures) {
      const approvals = keccak256(concat([pad(signer as Hex), word(SLOTS.approvedHashes)]));
      stateDiff[keccak256(concat([hashOf(bench, step), approvals]))] = word(1);
    }
    return execOf({ ...step, signatures: step.signatures.map(({ signer }) => approvedHashSignature(signer)) }, chainId);
  });
  return { execs, overrides };
}

function reasonFor(error: unknown): string {
  if (!isVerdict(error)) throw error;
  const revert = revertDataOf(error);
  return scrubbed(revert === null ? error : explainRevert(revert));
}

/** Why the Safe would refuse one of a pause's signatures, or null. It asks no endpoint. */
async function badSignature(bench: Bench, step: SafePause): Promise<string | null> {
  const hash = hashOf(bench, step);
  for (const { signer, data } of step.signatures) {
    const found = await recoverSignature(hash, data);
    if (found?.signer !== signer || found.data !== data.toLowerCase())
      return `The signature of ${signer} is not valid.`;
  }
  return null;
}

/** Whether the endpoint applies state overrides. Some refuse them, and some ignore them. */
async function overridesWork(bench: Bench, safe: Address): Promise<boolean> {
  const nonce = Number.MAX_SAFE_INTEGER;
  const overrides = { [safe]: { stateDiff: { [word(SLOTS.nonce)]: word(nonce) } } };
  return Number(await call(bench, getterCall(safe, "nonce()"), overrides).catch(() => null)) === nonce;
}

/** Simulates the executions as they would be sent, then again to read the managers afterwards. Null if all is well. */
async function execute(bench: Bench, steps: SafePause[]): Promise<string | null> {
  const { connection, facts } = bench;
  const chainId = chainIdOf(connection);
  const { execs, overrides } = staged(bench, steps);
  const readBacks = steps.map(({ manager }) => getterCall(manager, "isPaused()"));
  const anyRunning = steps.some(({ manager }) => facts.managers.get(manager)?.paused === false);
  const [refusal, answer] = await Promise.all([
    call(bench, bundle(execs, { chainId, allowFailure: false }), overrides).then(
      (result) => (Number(result) === 0 && anyRunning ? "The manager refuses the call." : null),
      reasonFor,
    ),
    facts.multicall
      ? optional(call(bench, aggregate([...execs, ...readBacks], { chainId, allowFailure: true }), overrides))
      : null,
  ]);
  if (refusal !== null || answer === null) return refusal;
  const results = returnedBy(answer);
  // A Safe guard may allow the sender but not Multicall3. In that case the direct simulation above decides.
  if (results.includes(null)) return null;
  return results.slice(execs.length).some((paused) => Number(paused) !== 1) ? NO_EFFECT : null;
}

/** Makes the Safe's own call to the manager, which needs no state override and skips the Safe's checks. */
async function callAsSafe(bench: Bench, step: SafePause): Promise<string | null> {
  const chainId = chainIdOf(bench.connection);
  const refusal = await call({ ...bench, from: step.safe }, pauseCall(step)).then(() => null, reasonFor);
  if (refusal !== null || !bench.facts.multicall || !isAtLeast(step.version, 3)) return refusal;
  const inner = aggregate([pauseCall(step), getterCall(step.manager, "isPaused()")], { chainId, allowFailure: true });
  const data = encodeFunctionData({ abi: safeAbi, functionName: "simulateAndRevert", args: [inner.to, inner.data] });
  // The Safe returns the result as revert data, via Multicall3. Its last 32 bytes are the manager's answer.
  const answer = await call(bench, aggregate([{ ...inner, to: step.safe, data }], { chainId, allowFailure: true }));
  return Number(`0x${answer.slice(-64)}`) === 1 ? null : NO_EFFECT;
}

export function estimateStep(bench: Bench, step: SafePause): Promise<bigint> {
  const { execs, overrides } = staged(bench, [step]);
  const request = { from: bench.from, to: execs[0]?.to, data: execs[0]?.data };
  return estimate(bench.connection, overrides ? [request, "latest", overrides] : [request]);
}

/** Simulates runs of executions. What several tokens have in common is asked only once. */
export function simulator(bench: Bench): (steps: SafePause[]) => Promise<{ failure: string | null; notes: string[] }> {
  const firstOf = (failures: (string | null)[]): string | null => failures.find((each) => each !== null) ?? null;
  const callOnce = remembered(
    (step: SafePause) => callAsSafe(bench, step),
    ({ manager }) => manager,
  );
  let probe: Promise<boolean> | undefined;
  async function simulate(steps: SafePause[]) {
    const invalid = firstOf(await Promise.all(steps.map((step) => badSignature(bench, step))));
    if (invalid !== null) return { failure: invalid, notes: [] };
    const run = execute(bench, steps);
    const isSettled = (await run.catch(() => "")) === null || showsSignatures(bench, steps);
    if (isSettled || (await (probe ??= overridesWork(bench, steps[0]?.safe ?? "")))) {
      return { failure: await run, notes: [] };
    }
    const running = steps.filter(({ manager }) => bench.facts.managers.get(manager)?.paused === false);
    return { failure: firstOf(await Promise.all(running.map(callOnce))), notes: [NO_OVERRIDES] };
  }
  return remembered(simulate, (steps) => steps.map(({ safe, nonce, manager }) => safe + nonce + manager).join());
}

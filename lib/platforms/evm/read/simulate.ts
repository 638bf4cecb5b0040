import { encodeFunctionData, numberToHex, zeroAddress, zeroHash } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import { displayAmount } from "@/lib/ntt/amount";
import { contractsOf, type Call, type EvmCall } from "@/lib/ntt/call";
import { peerChainOf, type Change, type ChangeKind } from "@/lib/ntt/changes/change";
import { isSignerChange } from "@/lib/ntt/changes/signers";
import { isUserError, UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import type { SimulateOptions, Simulation } from "@/lib/platforms/platform";
import { isRpcError, optional, type Connection } from "@/lib/rpc/connection";
import { decode } from "../codec/decode";
import { explainRevert, revertDataOf } from "../errors";
import { valueRefusal } from "../native-coin";
import { inspect, unknownPeers, withImplementations } from "./index";
import { callLens, callLensAt, encodeRun, inParts, lensAbi, plain, type Query } from "./lens";
import { stateFrom } from "./state";
import { answersOf, wordsToBytes, type Transcript } from "./transcript";

interface Batch {
  connection: Connection;
  state: ChainState;
  sender: Address;
  calls: EvmCall[];
  changes: Change[];
  query: Query;
}

const EXEC_TRANSACTION = "0x6a761202";
const UPGRADE = "0900f010";
const NOT_READ = "This RPC allows no state overrides, so the state afterwards was not read.";

function batchOf(connection: Connection, { state, sender, calls }: SimulateOptions): Batch {
  const evmCalls = calls.filter((call) => call.platform === "evm");
  if (evmCalls.length < calls.length) throw new UserError(`Only EVM calls can run on ${state.chain}.`);
  const changes = decode(calls, contractsOf(state));
  const query = {
    manager: state.manager,
    accounts: Object.keys(state.controllers),
    extraPeers: [...unknownPeers(state), ...changes.flatMap((change) => peerChainOf(change) ?? [])],
  };
  return { connection, state, sender, calls: evmCalls, changes, query };
}

/** Null where the node, or the contract, cannot run the lens that way. */
function runBatch(batch: Batch, send: (run: Hex) => Promise<Transcript>): Promise<Transcript | null> {
  return optional(inParts(batch.connection, batch.query, (part) => send(encodeRun(part, batch.calls))));
}

function failure({ calls }: Batch, index: number, reason: string): Simulation {
  return { ok: false, reason: calls.length > 1 ? `Call ${index + 1} of ${calls.length} fails. ${reason}` : reason };
}

/** `balance` is what the sender holds when it comes to `calls`. */
function shortfall({ sender, state }: Batch, calls: EvmCall[], balance: bigint): Simulation | null {
  const needed = calls.reduce((sum, { value }) => sum + value, 0n);
  const refusal = valueRefusal(state.chain, needed);
  if (refusal !== null) return { ok: false, reason: refusal };
  const missing = needed - balance;
  if (missing <= 0n) return null;
  const amount = displayAmount({ units: missing, decimals: 18 });
  return { ok: false, reason: `${sender} cannot pay the message fees. Send it ${amount} of the native coin first.` };
}

/** Storage cannot be seen from inside a call, but an upgrade that succeeds has set the implementation that it names. */
function implementationAfter({ state, calls, changes }: Batch, proxy: Address): Address | null {
  const wrapped = changes.some(({ kind }) => kind === "unrecognized");
  if (wrapped && calls.some(({ data }) => data.toLowerCase().includes(UPGRADE))) return null;
  const upgrade = changes.findLast((change) => change.kind === "upgrade" && change.contract === proxy);
  if (upgrade?.kind === "upgrade") return upgrade.after.address;
  const contract = proxy === state.manager ? state : state.transceivers.find(({ address }) => address === proxy);
  return contract?.implementation ?? null;
}

function outcomeOf(batch: Batch, transcript: Transcript): Simulation {
  const [failed, balance = 0n, , ...revert] = answersOf(transcript, zeroAddress).words("failure") ?? [];
  if (failed !== undefined) {
    const rest = batch.calls.slice(Number(failed));
    const short = (rest[0]?.value ?? 0n) > balance ? shortfall(batch, rest, balance) : null;
    return short ?? failure(batch, Number(failed), explainRevert(wordsToBytes(revert)));
  }
  try {
    const after = stateFrom(transcript, batch.connection, batch.query);
    return { ok: true, after: withImplementations(after, (proxy) => implementationAfter(batch, proxy)) };
  } catch (error) {
    if (!isUserError(error)) throw error;
    return { ok: false, reason: `The calls succeed, but leave a deployment that cannot be read. ${error.message}` };
  }
}

async function runAsSafe(batch: Batch): Promise<Simulation | null> {
  const { connection, state, sender } = batch;
  const kind = state.controllers[sender]?.kind;
  if (kind !== undefined && kind !== "safe") return null;
  const transcript = await runBatch(batch, (run) => {
    const args = [plain(sender), run] as const;
    return callLens(connection, encodeFunctionData({ abi: lensAbi, functionName: "runAsSafe", args }));
  });
  return transcript && outcomeOf(batch, transcript);
}

async function runInPlace(batch: Batch): Promise<Simulation | null> {
  const { connection, state, sender } = batch;
  // The lens takes the place of the sender's code, so a Safe's call to itself would not reach the Safe.
  if (batch.changes.some(isSignerChange)) return null;
  const transcript = await runBatch(batch, (data) => callLensAt(connection, { at: sender, data }));
  const outcome = transcript && outcomeOf(batch, transcript);
  if (!outcome?.ok || outcome.after === null) return outcome;
  // The lens replaced the sender's code through a state override, so it could not see what the sender is.
  const { [sender]: seen, ...controllers } = outcome.after.controllers;
  const known = state.controllers[sender];
  if (known && seen) controllers[sender] = { ...known, balance: seen.balance };
  return { ok: true, after: { ...outcome.after, controllers } };
}

/** One plain call. Gives the reason if it fails, and null if it succeeds. */
async function failureOf({ rpc }: Connection, from: Address, { to, data, value }: EvmCall): Promise<string | null> {
  try {
    const result = await rpc.request<Hex>("eth_call", [{ from, to, data, value: numberToHex(value) }, "latest"]);
    // With `safeTxGas` set, or before 1.3.0, a Safe reports failure by returning false, and uses up its nonce.
    const failed = data.startsWith(EXEC_TRANSACTION) && result === zeroHash;
    return failed ? "One of the calls inside the Safe transaction fails, and its nonce would still be used." : null;
  } catch (error) {
    const revert = revertDataOf(error);
    if (revert !== null) return explainRevert(revert);
    if (isRpcError(error) && /insufficient (funds|balance)|OutOfFund/i.test(error.message)) {
      return `${from} holds less of the native coin than the call sends.`;
    }
    throw error;
  }
}

/** Whether a call that fails alone might succeed after the calls before it. */
function mayDepend(state: ChainState, earlier: Call[], call: Call): boolean {
  const kinds = decode([...earlier, call], contractsOf(state)).map(({ kind }) => kind);
  const own = kinds.pop();
  const follows = (...before: ChangeKind[]): boolean => kinds.some((kind) => before.includes(kind));
  if (follows("upgrade", "unrecognized")) return true;
  if (own === "paused") return follows("paused");
  if (own?.startsWith("signer-")) return kinds.some((kind) => kind.startsWith("signer-"));
  const onRegistry = own === "threshold" || own === "transceiver-add" || own === "transceiver-remove";
  return onRegistry && follows("transceiver-add", "transceiver-remove");
}

async function runEachAlone(batch: Batch): Promise<Simulation> {
  const { connection, state, sender, calls } = batch;
  const [{ controller }, reasons] = await Promise.all([
    inspect(connection, { address: sender }),
    Promise.all(calls.map((call) => failureOf(connection, sender, call))),
  ]);
  const short = shortfall(batch, calls, controller.balance);
  if (short) return short;

  const caveats = [NOT_READ, "Each call was tried alone."];
  for (const [index, call] of calls.entries()) {
    const reason = reasons[index];
    if (!reason) continue;
    if (!mayDepend(state, calls.slice(0, index), call)) return failure(batch, index, reason);
    caveats.push(`Call ${index + 1} could not be checked, since it relies on an earlier one.`);
  }
  return { ok: true, after: null, caveat: caveats.join(" ") };
}

/** Uses the best way that the sender and the RPC allow. A Safe's signatures and guard are not checked. */
export async function simulate(connection: Connection, options: SimulateOptions): Promise<Simulation> {
  const batch = batchOf(connection, options);
  return (await runAsSafe(batch)) ?? (await runInPlace(batch)) ?? runEachAlone(batch);
}

/** Runs one real call, such as a signed `execTransaction`, as `from` would send it, and reads the state after it. */
export async function simulateTransaction(
  connection: Connection,
  { state, from, call }: { state: ChainState; from: Address; call: EvmCall },
): Promise<Simulation> {
  const batch = batchOf(connection, { state, sender: from, calls: [call] });
  const [reason, inPlace] = await Promise.all([failureOf(connection, from, call), runInPlace(batch)]);
  if (reason !== null) return { ok: false, reason };
  if (inPlace !== null) return inPlace;

  // Anyone may send a fully signed transaction, so the lens can send it in its own name.
  const transcript = await runBatch(batch, (data) => callLens(connection, data));
  if (transcript === null || answersOf(transcript, zeroAddress).words("failure") !== null) {
    return { ok: true, after: null, caveat: `The transaction succeeds. ${NOT_READ}` };
  }
  return outcomeOf(batch, transcript);
}

import { ownerAt } from "@/lib/owners";
import type { Address } from "@/lib/ntt/address";
import { contractsOf, type SolanaCall } from "@/lib/ntt/call";
import type { SimulateOptions, Simulation } from "@/lib/platforms/platform";
import type { Connection } from "@/lib/rpc/connection";
import { uintBytes } from "../bytes";
import { transferLamports } from "../calls";
import { simulateTransaction } from "../client";
import { rentOf } from "../codec/cost";
import { decode } from "../codec/decode";
import { costOf } from "../codec/entries";
import { explainFailure } from "../errors";
import { findAddress } from "../pda";
import { FRESH_SIGNER, SYSTEM_PROGRAM } from "../program-ids";
import { configuredBy } from "../squads-config";
import type { SolanaState } from "../state";
import { MAX_TRANSACTION_BYTES, unsignedTransaction } from "../tx/message";
import { readWith } from "./index";
import { createLoader } from "./loader";
import { feePayers, isPayerFailure, noFeePayer } from "./probe";

const BROADCAST_MESSAGE_INDEX = 3;
/** A vault that needs no top-up may also stand as the fee payer of the simulation. */
const FEE_ALLOWANCE = 100_000n;

/**
 * A simulation checks no signatures, so it would let any account sign. Only the sender may here, and the new
 * account of a broadcast.
 */
function asSentBy({ state, sender }: SimulateOptions, call: SolanaCall, index: number): SolanaCall {
  const isBroadcast = decode([call], contractsOf(state))[0]?.kind === "broadcast";
  const fresh = findAddress(SYSTEM_PROGRAM, ["simulated signer", uintBytes(index, 2)]);
  const accounts = call.accounts.map((meta, i) => {
    const isNew = meta.address === FRESH_SIGNER || (isBroadcast && i === BROADCAST_MESSAGE_INDEX && meta.signer);
    return isNew ? { ...meta, address: fresh } : { ...meta, signer: meta.signer && meta.address === sender };
  });
  return { ...call, accounts };
}

/** What the executor would send a vault that is short: it must pay for the calls, and end rent-exempt. */
function topUpFor({ state, sender, calls }: SimulateOptions): bigint {
  const { multisig, sponsored, controller } = ownerAt(state.controllers, sender);
  const cost = decode(calls, contractsOf(state)).reduce((sum, change) => sum + costOf(state, change), 0n);
  const needed = cost + rentOf(state, 0) + FEE_ALLOWANCE;
  return cost > 0n && (multisig || sponsored) && controller.balance < needed ? needed : 0n;
}

export async function simulate(connection: Connection, options: SimulateOptions): Promise<Simulation> {
  const { state, sender } = options;
  const given = options.calls.filter((call) => call.platform === "solana");
  if (given.length < options.calls.length) return { ok: false, reason: "A call is not a Solana call." };
  // Loaded on demand, since reading a chain must not pay for the Squads SDK.
  if (given.some(configuredBy)) return (await import("./simulate-config")).simulateConfig(connection, options);
  const calls = given.map((call, index) => asSentBy(options, call, index));
  const touched = calls.flatMap(({ accounts }) => accounts.filter(({ writable }) => writable));
  const accounts = [...new Set(touched.map(({ address }) => address))].filter((address) => address !== sender);
  const lamports = topUpFor(options);

  // A wallet pays its own fee. Whoever executes for any other sender pays for it.
  const isWallet = ownerAt(state.controllers, sender).key !== undefined;
  const controllers = async () => Object.values(state.controllers);
  const payers = isWallet
    ? [sender]
    : feePayers(connection, { likely: [(state as SolanaState).solana?.feePayer], controllers });
  for await (const payer of payers) {
    // The fee payer signs, so it must be no account of the calls but their sender.
    const isNamed = (address: Address): boolean => address === payer && payer !== sender;
    if (calls.some((call) => call.accounts.some(({ address }) => isNamed(address)))) continue;
    if (payer === sender && lamports > 0n) continue;
    const topUp = lamports > 0n ? [transferLamports({ from: payer, to: sender, lamports })] : [];
    const transaction = unsignedTransaction(payer, [...topUp, ...calls]);
    if (transaction.length > MAX_TRANSACTION_BYTES) {
      const size = `${transaction.length} bytes, and a Solana transaction holds ${MAX_TRANSACTION_BYTES}`;
      return { ok: false, reason: `The calls take ${size}. Split them.` };
    }

    const result = await simulateTransaction(connection, transaction, accounts);
    const isTopUpFailure = topUp.length > 0 && JSON.stringify(result.err).startsWith('{"InstructionError":[0,');
    if (!isWallet && (isPayerFailure(result) || isTopUpFailure)) continue;
    if (result.err !== null) return { ok: false, reason: explainFailure(result) };
    if (result.accounts.length !== accounts.length) {
      return { ok: false, reason: "The RPC ran the calls, but did not return the accounts that they changed." };
    }

    const changes = decode(given, contractsOf(state));
    const desired = {
      chain: state.chain,
      manager: state.manager,
      otherTransceivers: changes.flatMap((change) => (change.kind === "transceiver-add" ? change.after : [])),
    };
    const extraPeers = changes.flatMap((change) => ("peerChain" in change && change.peerChain) || []);
    const left = new Map(accounts.map((address, i) => [address, result.accounts[i] ?? null]));
    const after = await readWith(createLoader(connection, left), { desired, previous: state, extraPeers });
    return { ok: true, after: { ...after, controllers: { ...state.controllers, ...after.controllers } } };
  }
  throw noFeePayer(connection);
}

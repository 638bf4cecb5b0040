import { generated } from "@sqds/multisig";
import { Buffer } from "buffer";
import type { SolanaCall } from "@/lib/ntt/call";
import { messageOf } from "@/lib/ntt/problem";
import { fromHex, readerOf } from "@/lib/platforms/solana/bytes";
import { SYSTEM_PROGRAM } from "@/lib/platforms/solana/program-ids";
import { vaultAddress } from "@/lib/platforms/solana/squads-accounts";
import { memberActions } from "@/lib/platforms/solana/squads-config";
import { callsOf, foreignSignerHazards, sameCalls } from "@/lib/platforms/solana/tx/calls";
import { openRequest } from "@/lib/platforms/solana/tx/open";
import type { PayloadCodec, Opened, RequestCheck } from "../codec";
import type { SquadsPayload } from "../payload";
import { actionsCall, parseConfigCreate } from "./config-transaction";
import { createCalls, executeCalls, voteCalls, type Act, type Vote } from "./instructions";
import { bindMessage, isCanonical, parseMessage } from "./message";

/** Room for a vault's own rent, which is 890,880 lamports at the usual rate. */
const MAX_VAULT_RENT = 5_000_000n;
/** A payload's cost is stored beside its bytes and not in them, so it is trusted only this far: 1 SOL. */
const MAX_COST = 1_000_000_000n;
/** Those of `vault_transaction_execute` itself: multisig, proposal, transaction and member. */
const EXECUTE_ACCOUNTS = 4;

function openMessage(payload: SquadsPayload): Opened {
  const message = parseMessage(fromHex(payload.message));
  const hazards = foreignSignerHazards(message.keys, payload.address);
  if (!isCanonical(payload.message)) hazards.push("The message holds stray bytes.");
  if (message.lookups.length > 0) hazards.push("The message takes accounts from a lookup table.");
  return { calls: callsOf(message), hazards };
}

function openActions({ multisig, message }: SquadsPayload): Opened {
  const call = actionsCall(multisig, message);
  return { calls: [call], hazards: memberActions(call) ? [] : ["Its actions are not only on members and threshold."] };
}

function open(payload: SquadsPayload): Opened {
  try {
    const { address, multisig, vaultIndex, cost } = payload;
    const { calls, hazards } = (payload.config ? openActions : openMessage)(payload);
    if (vaultAddress(multisig, vaultIndex) !== address) {
      hazards.push(`${address} is not vault ${vaultIndex} of the multisig ${multisig}.`);
    }
    if (cost < 0n || cost > MAX_COST) hazards.push(`Its cost of ${cost} lamports is not between 0 and 1 SOL.`);
    return { calls, hazards };
  } catch {
    return { calls: [], hazards: ["The payload is not a well-formed Squads transaction."] };
  }
}

/** Reads a free value, such as a memo, from a call that may be anything. The whole call is compared afterwards. */
function peek<T>(call: SolanaCall | undefined, read: (data: Buffer) => T | null): T | undefined {
  try {
    return call && (read(Buffer.from(fromHex(call.data))) ?? undefined);
  } catch {
    return undefined;
  }
}

function isCreate(calls: SolanaCall[], act: Act): boolean {
  const memo = peek(calls[0], (data) =>
    act.payload.config
      ? parseConfigCreate(data).memo
      : generated.vaultTransactionCreateStruct.deserialize(data)[0].args.memo,
  );
  return [true, false].some((approve) => sameCalls(calls, createCalls({ ...act, approve, memo })));
}

function isVote(calls: SolanaCall[], act: Act, vote: Vote): boolean {
  // All three votes take the same arguments.
  const memo = peek(calls.at(-1), (data) => generated.proposalApproveStruct.deserialize(data)[0].args.memo);
  const openings = vote === "cancel" ? [undefined] : ([undefined, "propose", "activate"] as const);
  return openings.some((opening) => sameCalls(calls, voteCalls({ ...act, vote, opening, memo })));
}

function isExecute(calls: SolanaCall[], act: Act): boolean {
  const { payload, index, member } = act;
  if (payload.config) return sameCalls(calls, executeCalls(act));
  const transfer = calls[0]?.program === SYSTEM_PROGRAM ? calls[0] : undefined;
  const topUp = peek(transfer, (data) => readerOf(data, 4).bigint(8)) ?? 0n;
  if (topUp > (payload.cost === 0n ? 0n : payload.cost + MAX_VAULT_RENT)) {
    throw new Error(`The transaction sends ${topUp} lamports, which is more than the vault can need.`);
  }
  // A message compiled elsewhere may order its accounts differently, and add a memo program or lookup tables.
  const accounts = calls.at(-1)?.accounts.slice(EXECUTE_ACCOUNTS) ?? [];
  const given = new Set(accounts.map(({ address }) => address));
  const needed = new Set(parseMessage(bindMessage(payload, index).bytes).keys.map(({ address }) => address));
  return (
    [...needed].every((address) => given.has(address)) &&
    accounts.every(({ address, writable }) => needed.has(address) || (!writable && address !== member)) &&
    sameCalls(calls, executeCalls({ ...act, topUp, accounts }))
  );
}

function requireMatch({ payload, action, request, index: shown, signed }: RequestCheck<SquadsPayload>): void {
  if (action === "sign") throw new Error("Squads takes votes on chain, not signatures.");
  const { from: member, cosigners, calls } = openRequest(request, { signed });
  if (cosigners.length > 0) throw new Error(`The transaction is also signed by ${cosigners.join(", ")}.`);

  // A new transaction takes whichever index is next, so the page cannot know it beforehand.
  const proposed = (data: Buffer): number =>
    Number(generated.proposalCreateStruct.deserialize(data)[0].args.transactionIndex);
  const index = action === "create" ? (shown ?? peek(calls[1], proposed) ?? 0) : shown;
  if (index === undefined) throw new Error(`There is no Squads transaction index to ${action}.`);

  const act = { payload, index, member };
  if (action === "create") {
    if (!isCreate(calls, act)) throw new Error("The transaction does not create exactly this proposal.");
  } else if (!(action === "execute" ? isExecute(calls, act) : isVote(calls, act, action))) {
    throw new Error(`The transaction does something other than ${action} transaction ${index} of this multisig.`);
  }
}

export const squadsCodec: PayloadCodec<SquadsPayload> = {
  open,
  check(options) {
    const { hazards } = open(options.payload);
    // Hazards do not block a vote against the payload, since that is how it is removed.
    if (hazards.length > 0 && options.action !== "reject" && options.action !== "cancel") return hazards;
    try {
      requireMatch(options);
      return [];
    } catch (error) {
      return [messageOf(error)];
    }
  },
  facts: ({ multisig, vaultIndex, config }, { index }) => ({
    title: `Squads ${config ? "config" : `vault ${vaultIndex}`}${index === undefined ? "" : `, transaction ${index}`}`,
    addresses: { Multisig: multisig },
    downloads: { [config ? "Transaction, for ntt-console decode" : "Squads message (base58)"]: "" },
    json: { squads: { multisig, index: index ?? null } },
  }),
  votes: "on-chain",
  whenFree: "ready",
  stillLive: ({ progress: { tracking } }) =>
    tracking.index === undefined
      ? null
      : "It is on chain, and once approved it never expires. Vote it down to make sure.",
};

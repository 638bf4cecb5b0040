import { base58 } from "@scure/base";
import { z } from "zod";
import { MEMO_PROGRAM } from "@/sandbox/solana/accounts";
import type { InnerInstruction, Outcome } from "@/sandbox/solana/engine";
import type { Landed } from "@/sandbox/solana/ledger";
import type { LoadedTransaction } from "@/sandbox/solana/transaction";
import { addressParam, config, countParam, method, RpcError, signatureParam, toBase64, withContext } from "./method";

const MAX_SIGNATURES = 1000;
const MAX_STATUSES = 256;
const commitment = z
  .enum(["confirmed", "finalized"], "Method does not support commitment below `confirmed`")
  .optional();

export function returnDataJson(returned: Outcome["returnData"]): unknown {
  return returned && { programId: returned.programId, data: [toBase64(returned.data), "base64"] };
}

export function innerInstructionsJson(calls: InnerInstruction[]): unknown {
  return [...new Set(calls.map((call) => call.parent))].map((index) => ({
    index,
    instructions: calls
      .filter((call) => call.parent === index)
      .map(({ parent, data, ...call }) => ({ ...call, data: base58.encode(data) })),
  }));
}

function statusJson({ err }: Landed): object {
  return { err, status: err ? { Err: err } : { Ok: null } };
}

function memoOf({ instructions }: LoadedTransaction): string | null {
  const memos = instructions.filter(({ program }) => program === MEMO_PROGRAM);
  return memos.map(({ data }) => `[${data.length}] ${Buffer.from(data).toString()}`).join("; ") || null;
}

function transactionJson({ message, signatures }: LoadedTransaction): unknown {
  return {
    signatures: signatures.map((signature) => base58.encode(signature)),
    message: {
      header: message.header,
      accountKeys: message.staticAccountKeys,
      recentBlockhash: message.recentBlockhash,
      instructions: message.compiledInstructions.map(({ programIdIndex, accountKeyIndexes, data }) => ({
        programIdIndex,
        accounts: accountKeyIndexes,
        data: base58.encode(data),
        stackHeight: 1,
      })),
      addressTableLookups: message.version === 0 ? message.addressTableLookups : undefined,
      transactionConfig: message.version === 1 ? message.transactionConfig : undefined,
    },
  };
}

function metaJson(landed: Landed): unknown {
  return {
    ...statusJson(landed),
    fee: landed.transaction.fee,
    preBalances: landed.preBalances,
    postBalances: landed.postBalances,
    preTokenBalances: [],
    postTokenBalances: [],
    rewards: [],
    innerInstructions: innerInstructionsJson(landed.innerInstructions),
    logMessages: landed.logs,
    loadedAddresses: landed.transaction.loadedAddresses,
    returnData: returnDataJson(landed.returnData) ?? undefined,
    computeUnitsConsumed: landed.unitsConsumed,
  };
}

export const historyMethods = {
  getSignatureStatuses: method(
    z.tuple([z.array(signatureParam).max(MAX_STATUSES, `Too many inputs provided; max ${MAX_STATUSES}`), config({})]),
    (ledger, [signatures]) => {
      const statuses = signatures.map((signature) => {
        const landed = ledger.history.get(signature);
        if (!landed) return null;
        return { ...statusJson(landed), slot: landed.time.slot, confirmations: null, confirmationStatus: "finalized" };
      });
      return withContext(ledger, statuses);
    },
  ),

  getSignaturesForAddress: method(
    z.tuple([
      addressParam,
      config({
        commitment,
        before: signatureParam.nullish(),
        until: signatureParam.nullish(),
        limit: countParam.min(1).max(MAX_SIGNATURES, `Invalid limit; max ${MAX_SIGNATURES}`).nullish(),
      }),
    ]),
    ({ history }, [address, options]) => {
      const { before, until, limit } = options ?? {};
      const below = before ? (history.get(before)?.time.slot ?? 0) : Infinity;
      const above = history.get(until ?? "")?.time.slot ?? 0;
      return [...history.values()]
        .filter(({ time }) => time.slot < below && time.slot > above)
        .filter(({ transaction }) => transaction.keys.some((key) => key.address === address))
        .reverse()
        .slice(0, limit ?? MAX_SIGNATURES)
        .map(({ signature, time, err, transaction }) => ({
          signature,
          slot: time.slot,
          blockTime: time.unixTimestamp,
          err,
          memo: memoOf(transaction),
          confirmationStatus: "finalized",
        }));
    },
  ),

  getTransaction: method(
    z.tuple([
      signatureParam,
      config({
        commitment,
        encoding: z.enum(["json", "base64"], "the sandbox encodes transactions as json or base64 only").optional(),
        maxSupportedTransactionVersion: countParam.optional(),
      }),
    ]),
    ({ history }, [signature, options]) => {
      const landed = history.get(signature);
      if (!landed) return null;
      const { transaction, time } = landed;
      const { version } = transaction.message;
      const newest = options?.maxSupportedTransactionVersion ?? -1;
      if (version !== "legacy" && version > newest) {
        throw new RpcError(
          -32015,
          `Transaction version (${version}) is not supported by the requesting client. Please try the request again with the following configuration parameter: "maxSupportedTransactionVersion": ${version}`,
        );
      }
      return {
        slot: time.slot,
        blockTime: time.unixTimestamp,
        version: newest >= 0 ? version : undefined,
        transaction:
          options?.encoding === "base64" ? [toBase64(transaction.bytes), "base64"] : transactionJson(transaction),
        meta: metaJson(landed),
      };
    },
  ),
};

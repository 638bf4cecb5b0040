import type { Hex } from "@/lib/ntt/address";
import type { Finding } from "@/lib/ntt/finding";
import type { PayloadFacts, PayloadCodec, RequestCheck } from "../codec";
import type { Controller } from "../kinds";
import type { SafePayload, WalletRequest } from "../payload";
import { decodeExec, encodeExec } from "./exec-call";
import { safeHashes, safeTypedDataJson, labelledHashes } from "./hashes";
import { gasHazards, openCalls, type OpenedSafe } from "./open";
import { isSafeRejection, withNonce } from "./transaction";
import { isKnownVersion } from "./version";

function isWellFormed(payload: SafePayload): boolean {
  try {
    safeHashes(payload);
    return /^0x([0-9a-fA-F]{2})*$/.test(payload.transaction.data);
  } catch {
    return false;
  }
}

/** `safeCodec.open`, with the calls typed as EVM's. */
export function openSafePayload(payload: SafePayload): OpenedSafe {
  if (!isWellFormed(payload)) return { calls: [], hazards: ["The Safe transaction is malformed."] };
  const { calls, hazards } = isSafeRejection(payload) ? { calls: [], hazards: [] } : openCalls(payload.transaction);
  const version = isKnownVersion(payload.version) ? [] : [`The console does not know Safe version ${payload.version}.`];
  return { calls, hazards: [...hazards, ...gasHazards(payload.transaction), ...version] };
}

/** All the native currency that the Safe sends in a payload's calls. */
export function valueSent(payload: SafePayload): bigint {
  return openSafePayload(payload).calls.reduce((sum, { value }) => sum + value, 0n);
}

function checkExecution(payload: SafePayload, request: Extract<WalletRequest, { type: "evm-send" }>): string[] {
  const data = request.data.toLowerCase() as Hex;
  const signatures = decodeExec(data)?.signatures;
  // A memo may follow the arguments. The Safe never reads it.
  const isExact = signatures !== undefined && data.startsWith(encodeExec(payload.transaction, signatures));
  const most = valueSent(payload);
  return [
    request.to.toLowerCase() !== payload.address.toLowerCase() &&
      `The request goes to ${request.to}, not to the Safe ${payload.address}.`,
    !isExact && "The request does not execute exactly this Safe transaction.",
    (request.value < 0n || request.value > most) &&
      `The request sends ${request.value} wei, and the calls need no more than ${most}.`,
  ].filter((problem) => problem !== false);
}

function check({ payload, action, request }: RequestCheck<SafePayload>): string[] {
  if (!isWellFormed(payload)) return ["The Safe transaction is malformed."];
  if (request.type !== "solana-send" && request.chainId !== payload.chainId) {
    return [`The request is for chain id ${request.chainId}, and the Safe is on ${payload.chainId}.`];
  }
  if (action === "sign" && request.type === "evm-sign") {
    // Text, not parsed values: a wallet's parser could read repeated keys differently from ours.
    return request.typedData === safeTypedDataJson(payload)
      ? []
      : ["The message to sign is not this Safe transaction."];
  }
  if (action === "execute" && request.type === "evm-send") return checkExecution(payload, request);
  return [`A request of type ${request.type} is not how to ${action} a Safe transaction.`];
}

function facts(payload: SafePayload): PayloadFacts {
  const { nonce, operation, to } = payload.transaction;
  const hashes = safeHashes(payload);
  return {
    title: `Safe, nonce ${nonce}`,
    hashes: labelledHashes(hashes),
    addresses: { [operation === 1 ? "Delegatecall to" : "Call to"]: to },
    downloads: { "Transaction Builder file": "", "Transaction, for ntt-console decode": "?format=transaction" },
    json: { safe: { nonce, ...hashes } },
  };
}

function mismatches({ version, transaction }: SafePayload, safe: Controller): Pick<Finding, "code" | "message">[] {
  if (safe.kind !== "safe") return [];
  const found = [];
  if (transaction.nonce < safe.nonce) {
    const message = `The Safe has used nonce ${transaction.nonce} already, so this can no longer execute.`;
    found.push({ code: "nonce-used", message });
  }
  if (version.split("+")[0] !== safe.version.split("+")[0]) {
    const message = `It gives the Safe's version as ${version}, but the Safe reports ${safe.version}.`;
    found.push({ code: "safe-version", message });
  }
  return found;
}

export const safeCodec: PayloadCodec<SafePayload> = {
  open: openSafePayload,
  check(options) {
    try {
      return check(options);
    } catch {
      return ["The wallet request is malformed."];
    }
  },
  facts,
  votes: "off-chain",
  whenFree: "ready",
  stillLive: ({ signatures, progress }) =>
    signatures.length + progress.approvals.length === 0
      ? null
      : "Its signatures stay valid: anyone who gathers enough can execute it, until its nonce is used. Reject it on chain to make sure.",
  nonce: { of: ({ transaction }) => transaction.nonce, with: withNonce },
  ownCredit: (payload) => safeHashes(payload).safeTxHash,
  mismatches,
};

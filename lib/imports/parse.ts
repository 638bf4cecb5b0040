import { z } from "zod";
import type { SafePayload } from "@/lib/owners/payload";
import { parseBuilderFile } from "@/lib/owners/safe/builder-file";
import { openSafePayload } from "@/lib/owners/safe/codec";
import { readJson } from "@/lib/owners/safe/json-fields";
import { parseSafeTransactionJson } from "@/lib/owners/safe/transaction-json";
import { importMessage, type ImportedMessage } from "@/lib/owners/squads/import";
import type { Address } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import { nativeChainId, type Chain } from "@/lib/ntt/chains";
import type { Deployment } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import { asClaimed, unwrapCalls } from "@/lib/owners/unwrap";

/** A transaction that was made with other tools, read from its bytes alone. */
export interface ImportedTransaction {
  chain: Chain;
  /** The Safe or vault that would send it. Null where a Builder batch does not say. */
  from: Address | null;
  calls: Call[];
  /** The lookup tables that `calls` still refer to. */
  lookups: ImportedMessage["lookups"];
  /** Why it is not verified, whatever its calls. */
  hazards: string[];
  /** Set for a whole Safe transaction, which has a nonce and so has hashes. */
  payload: SafePayload | null;
}

/** The most calls in an import: five times what the console puts in one Safe transaction, and about a full block. */
export const MOST_CALLS = 500;
/** In characters. Nodes take no transaction of half this size. */
export const LONGEST_TEXT = 500_000;

/** With each batch for a timelock counted as the calls in it. */
export function countCalls(calls: Call[]): number {
  return calls.reduce((count, call) => count + Math.max(1, unwrapCalls(asClaimed, [call]).calls.length), 0);
}

export function tooManyCalls(count: number): string {
  return `It makes ${count} calls, and the console decodes at most ${MOST_CALLS} at once. Split it, or check it with \`ntt-console decode\`.`;
}

const FORMS = "Give a Safe transaction as JSON, a Transaction Builder file, or a Squads message in base58.";

const listed = ({ chains }: Deployment): string => chains.map(({ chain }) => chain).join(", ");

function safeTransaction(json: unknown, deployment: Deployment): ImportedTransaction {
  const { chain, payload } = parseSafeTransactionJson(json, deployment);
  if (deployment.chains.some((desired) => desired.chain === chain))
    return { chain, from: payload.address, ...openSafePayload(payload), lookups: [], payload };
  const message = `${chain} is not in this deployment, which has ${listed(deployment)}.`;
  throw new UserError([{ path: "chain", message }]);
}

function builderBatch(json: unknown, deployment: Deployment): ImportedTransaction {
  const { chainId, safe, calls } = parseBuilderFile(json);
  const desired = deployment.chains.find(({ chain }) => nativeChainId(deployment.network, chain) === BigInt(chainId));
  if (desired) return { chain: desired.chain, from: safe, calls, lookups: [], hazards: [], payload: null };
  const message = `Chain id ${chainId} is none of this deployment's chains: ${listed(deployment)}.`;
  throw new UserError([{ path: "chainId", message }]);
}

/** Text that is copied from a chat or a pull request comes in a Markdown code fence, or between backticks. */
function unfenced(text: string): string {
  const fence = /^(`+|~{3,})/.exec(text)?.[0];
  if (fence === undefined || !text.endsWith(fence)) return text;
  return text
    .slice(fence.length, -fence.length)
    .replace(/^[a-z]\w{0,15}(?=\s|\{)/i, "")
    .trim();
}

/** Reads a Safe transaction, a Transaction Builder batch or a Squads message, and finds its chain in a deployment. */
export function parseImported(
  input: string,
  deployment: Deployment,
  checkCount?: (calls: number) => void,
): ImportedTransaction {
  const text = unfenced(input.trim());
  if (text === "") throw new UserError(`The transaction is empty. ${FORMS}`);
  if (/^0x/.test(text)) throw new UserError(`Calldata alone does not say who calls whom. ${FORMS}`);
  if (/^[^{["][^]*[{`]/.test(text) || text.startsWith("`"))
    throw new UserError(`There is other text around the transaction. Remove it. ${FORMS}`);
  if (!/^[{["]/.test(text)) return { ...importMessage(text, deployment), payload: null };
  const json = z.record(z.string(), z.unknown()).safeParse(readJson(text)).data ?? {};
  const [isBatch, isWhole] = ["transactions" in json, "to" in json || "safe" in json];
  // Another tool might read such a file as the other form, and show other calls.
  if (isBatch && isWhole) throw new UserError("This is both a batch and a single Safe transaction. Keep only one.");
  if (Array.isArray(json.transactions)) checkCount?.(json.transactions.length);
  if (isBatch) return builderBatch(json, deployment);
  if (isWhole) return safeTransaction(json, deployment);
  throw new UserError(`This JSON is not a transaction. ${FORMS}`);
}

/** The same for the server, where one member's long decode would hold up everyone's pages. */
export function parseLimited(input: string, deployment: Deployment): ImportedTransaction {
  const checkCount = (calls: number): void => {
    if (calls > MOST_CALLS) throw new UserError([{ path: "text", message: tooManyCalls(calls) }]);
  };
  const transaction = parseImported(input, deployment, checkCount);
  checkCount(countCalls(transaction.calls));
  return transaction;
}

import { z } from "zod";
import { parseCallsFile, parseOneCall, parseProposalFile } from "@/lib/owners/contract/files";
import { countInside } from "@/lib/owners/foreign";
import { importPrototxt, type Approvable } from "@/lib/owners/governance/import";
import { isPrototxt } from "@/lib/owners/governance/prototxt";
import type { SafePayload } from "@/lib/owners/payload";
import { parseBuilderFile } from "@/lib/owners/safe/builder-file";
import { openSafePayload } from "@/lib/owners/safe/codec";
import { countField, parseFields, readJson } from "@/lib/owners/safe/json-fields";
import { parseSafeTransactionJson } from "@/lib/owners/safe/transaction-json";
import type { ImportedMessage } from "@/lib/owners/squads/import";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import { traitsOf, type Chain } from "@/lib/ntt/chains";
import type { Deployment } from "@/lib/ntt/deployment";
import { trimPasted } from "@/lib/ntt/file/text";
import type { Finding } from "@/lib/ntt/finding";
import { UserError } from "@/lib/ntt/problem";
import { entriesOf } from "@/lib/ntt/state";
import { parseBytes } from "./parse-bytes";
import { chainNamed, chainWithId, placeCalls } from "./place";

/** A transaction that was made with other tools, read from its bytes alone. */
export interface ImportedTransaction {
  chain: Chain;
  /** Who would send it. Null where its form does not say. */
  from: Address | null;
  /** Set where calls with no sender are meant to be made by the holder of the role, as a proposal's are. */
  fromHolder?: boolean;
  calls: Call[];
  /** The lookup tables that `calls` still refer to. */
  lookups: ImportedMessage["lookups"];
  /** Why it is not verified, whatever its calls. */
  hazards: string[];
  /** Set for a whole Safe transaction, which has a nonce and so has hashes. */
  payload: SafePayload | null;
  /** Set for one message of Wormhole governance. */
  approvable?: Approvable;
  /** What to know of the text that it was read from. */
  notes?: Finding[];
}

/** What some forms leave unsaid. */
export interface ParseHints {
  chain?: Chain;
  /** The target of bare calldata. */
  to?: Hex;
  checkCount?(calls: number): void;
}

/** The most calls in an import: five times what the console puts in one Safe transaction, and about a full block. */
export const MOST_CALLS = 500;
/** In characters. Nodes take no transaction of half this size. */
export const LONGEST_TEXT = 500_000;

/** With each call to a wrapper counted as the calls in it. */
export function countCalls({ chain, calls }: ImportedTransaction): number {
  return calls.reduce((count, call) => count + countInside(chain, call), 0);
}

export function tooManyCalls(count: number): string {
  return `It makes ${count} calls, and the console decodes at most ${MOST_CALLS} at once. Split it, or check it with \`ntt-console decode\`.`;
}

const FORMS =
  "Give a file that plan wrote, a Safe transaction or batch, a Governor proposal, a Solana message or a governance VAA.";

function safeTransaction(json: unknown, deployment: Deployment): ImportedTransaction {
  const { chain, payload } = parseSafeTransactionJson(json, deployment);
  return {
    chain: chainNamed(deployment, chain),
    from: payload.address,
    ...openSafePayload(payload),
    lookups: [],
    payload,
  };
}

function builderBatch(json: unknown, deployment: Deployment): ImportedTransaction {
  const { chainId, safe, calls } = parseBuilderFile(json);
  return { chain: chainWithId(deployment, chainId), from: safe, calls, lookups: [], hazards: [], payload: null };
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

/** The fields by which each form of JSON is known. */
const JSON_FORMS = {
  "a batch": ["transactions"],
  "a list of calls": ["calls"],
  "a Governor proposal": ["targets", "calldatas"],
  "a VAA": ["vaa", "vaaBytes"],
  "a single transaction": ["to", "safe"],
};
const SAFE_FIELDS = ["safe", "version", "safeTxGas", "baseGas", "gasToken", "refundReceiver"];

function parseJson(text: string, deployment: Deployment, hints: ParseHints): ImportedTransaction {
  const parsed = readJson(text);
  if (typeof parsed === "string") return parseBytes(parsed, deployment, hints);
  const json = z.record(z.string(), z.unknown()).safeParse(parsed).data ?? {};
  const [form, other] = entriesOf(JSON_FORMS).flatMap(([name, keys]) => (keys.some((key) => key in json) ? name : []));
  if (form === undefined) throw new UserError(`This JSON is not a transaction. ${FORMS}`);
  // Another tool might read such a file as the other form, and show other calls.
  if (other !== undefined) throw new UserError(`This is both ${form} and ${other}. Keep only one.`);
  const list = json.transactions ?? json.calls ?? json.targets;
  if (Array.isArray(list)) hints.checkCount?.(list.length);

  if (form === "a batch") return builderBatch(json, deployment);
  if (form === "a VAA") {
    const [vaa, second] = [json.vaa, json.vaaBytes].filter((each) => each !== undefined);
    if (typeof vaa === "string" && second === undefined) return parseBytes(vaa, deployment, hints);
    throw new UserError([{ path: "vaa", message: "Write one VAA here, in hex or base64." }]);
  }
  if (form === "a single transaction" && SAFE_FIELDS.some((key) => key in json))
    return safeTransaction(json, deployment);
  const parse = {
    "a list of calls": parseCallsFile,
    "a Governor proposal": parseProposalFile,
    "a single transaction": parseOneCall,
  };
  const chainId = "chainId" in json ? parseFields(z.object({ chainId: countField }), json).chainId : null;
  const byId = chainId === null ? undefined : chainWithId(deployment, chainId);
  const transaction = placeCalls(deployment, parse[form](json), byId ?? hints.chain);
  if (byId === undefined || byId === transaction.chain) return transaction;
  throw new UserError([{ path: "chainId", message: `This is the id of ${byId}, not of ${transaction.chain}.` }]);
}

function guardianProposal(text: string, deployment: Deployment, only?: Chain): ImportedTransaction {
  const { others, ...read } = importPrototxt(text, deployment.network, only);
  const chain = chainNamed(deployment, read.chain);
  const message = `It also has messages for ${others.join(", ")}, which were not decoded.`;
  const notes: Finding[] = others.length > 0 ? [{ code: "other-chains", severity: "warning", chain, message }] : [];
  return { ...read, notes, lookups: [], payload: null };
}

function parseText(text: string, deployment: Deployment, hints: ParseHints): ImportedTransaction {
  if (text === "") throw new UserError(`The transaction is empty. ${FORMS}`);
  if (/^[{["]/.test(text)) return parseJson(text, deployment, hints);
  if (isPrototxt(text)) return guardianProposal(text, deployment, hints.chain);
  if (/[{`]/.test(text)) throw new UserError(`There is other text around the transaction. Remove it. ${FORMS}`);
  return parseBytes(text, deployment, hints);
}

/** Reads a transaction in any form that the console knows, and finds its chain in a deployment. */
export function parseImported(input: string, deployment: Deployment, hints: ParseHints = {}): ImportedTransaction {
  const transaction = parseText(unfenced(trimPasted(input.trim())), deployment, hints);
  const { chain, calls } = transaction;
  if (hints.chain !== undefined && hints.chain !== chain)
    throw new UserError([{ path: "--chain", message: `This transaction is for ${chain}, not for ${hints.chain}.` }]);
  if (hints.to !== undefined && calls.some((call) => traitsOf(chain).callTarget(call) !== hints.to))
    throw new UserError([{ path: "--to", message: "This transaction names its own targets. Leave this out." }]);
  return transaction;
}

/** The same for the server, where one member's long decode would hold up everyone's pages. */
export function parseLimited(input: string, deployment: Deployment): ImportedTransaction {
  const checkCount = (calls: number): void => {
    if (calls > MOST_CALLS) throw new UserError([{ path: "text", message: tooManyCalls(calls) }]);
  };
  const transaction = parseImported(input, deployment, { checkCount });
  checkCount(countCalls(transaction));
  return transaction;
}

import { chunk } from "@/lib/ntt/chunk";
import { classify, isWellFormed, type WireError } from "./classify";
import { RpcError } from "./connection";
import type { Endpoint, Identity } from "./endpoint";
import { endpointLimit, learnFromRefusal, learnLimit, sizeOf, type RpcRequest } from "./limits";
import { countCalls, pace, paceOf, recordThrottling } from "./pacing";
import { EndpointFault, post, type PostOptions } from "./post";
import { redact } from "./redact";

/** What came of one request at one endpoint. */
export type Outcome = { result: unknown } | RpcError | EndpointFault;

export interface ExchangeOptions extends Omit<PostOptions, "body"> {
  /** Skips the endpoint's rate limiting, and does not wait for its chain identity check. */
  urgent?: boolean;
}

interface Answer {
  id?: unknown;
  result?: unknown;
  error?: Partial<Record<keyof WireError, unknown>> | string | null;
}

const MAX_BATCH = 50;
/** How often a healthy endpoint's chain identity is checked again. */
const VERIFIED_MS = 30 * 60_000;

function errorOf(answer: Answer | undefined, endpoint: Endpoint): WireError | null {
  const error = answer?.error;
  if (!error) return null;
  const { code, message, data } = redact(typeof error === "string" ? { message: error } : error, endpoint);
  const text = typeof message === "string" ? message.slice(0, 500) : "The RPC gave an error with no message.";
  return { code: typeof code === "number" ? code : -32603, message: text, data };
}

/** One HTTP request. `whole` is set where the provider refused it all at once, and not call by call. */
async function postOnce(
  endpoint: Endpoint,
  requests: RpcRequest[],
  options: ExchangeOptions,
): Promise<{ outcomes: Outcome[]; whole: boolean; namesBatch: boolean }> {
  const { length } = requests;
  const sent = options.urgent ? countCalls(endpoint, length) : await pace(endpoint, length, options.signal);
  const bodies = requests.map(({ method, params }, id) => ({ jsonrpc: "2.0", id: id + 1, method, params }));
  const { json, ...head } = await post(endpoint, { ...options, body: length === 1 ? bodies[0] : bodies });
  endpoint.memory.answeredAt = Date.now();

  const answers = [json].flat().filter((item): item is Answer => typeof item === "object" && item !== null);
  const byId = new Map(length === 1 || Array.isArray(json) ? answers.map((item) => [Number(item.id), item]) : []);
  const general = answers.find(({ id }) => !Array.isArray(json) || !Number(id));
  let namesBatch = false;
  const outcomes = requests.map((request, i): Outcome => {
    const answer = byId.get(i + 1);
    const error = errorOf(answer ?? general, endpoint);
    if (error === null && answer && "result" in answer) {
      const { result } = answer;
      return isWellFormed(request, result) ? { result } : new EndpointFault("gave an answer that cannot be read");
    }
    const failure = classify(request, { error, ...head });
    if (!(failure instanceof RpcError && failure.kind === "verdict"))
      namesBatch ||= /batch/i.test(error?.message ?? "");
    return failure;
  });
  const throttled = outcomes.filter((outcome) => outcome instanceof EndpointFault && outcome.throttled).length;
  if (throttled > 0) recordThrottling(endpoint, sent, throttled);
  const unlisted = requests.every((_, i) => !byId.has(i + 1));
  const refused = outcomes.some((outcome) => outcome instanceof RpcError) || [400, 413].includes(head.status);
  return { outcomes, whole: unlisted && refused, namesBatch };
}

async function postBatch(endpoint: Endpoint, requests: RpcRequest[], options: ExchangeOptions): Promise<Outcome[]> {
  const { outcomes, whole, namesBatch } = await postOnce(endpoint, requests, options);
  if (requests.length === 1 || !(whole || namesBatch)) {
    for (const [i, request] of requests.entries()) {
      if (outcomes[i] instanceof RpcError) learnFromRefusal(endpoint, request, outcomes[i]);
    }
    return outcomes;
  }
  // The batch is too long, or one call broke it. Retrying in smaller batches shows which, and saves the other calls.
  const size = Math.ceil(requests.length / 4);
  const parts = await postAll(endpoint, requests, { ...options, size });
  if (namesBatch || parts.every((part) => !(part instanceof Error))) learnLimit(endpoint, "batch", size);
  return parts;
}

/** The refusal that a request would get, if it is over a limit that the endpoint has shown. */
function knownRefusal(endpoint: Endpoint, request: RpcRequest): RpcError | null {
  const asked = sizeOf(request);
  const most = asked === null ? Infinity : endpointLimit(endpoint, asked.limit);
  if (asked === null || asked.size <= most) return null;
  const message = `${endpoint.name} has a limit of ${most} in one ${request.method}.`;
  return new RpcError({ code: -32602, kind: "too-large", message });
}

async function postAll(
  endpoint: Endpoint,
  requests: RpcRequest[],
  { size: most = MAX_BATCH, ...options }: ExchangeOptions & { size?: number },
): Promise<Outcome[]> {
  const refusals = requests.map((request) => knownRefusal(endpoint, request));
  const sendable = requests.filter((_, i) => refusals[i] === null);
  const rate = options.urgent ? endpointLimit(endpoint, "callsPerSecond") : paceOf(endpoint);
  const size = Math.min(most, endpointLimit(endpoint, "batch"), rate);
  const send = (batch: RpcRequest[]): Promise<Outcome[]> =>
    postBatch(endpoint, batch, options).catch((error: unknown) => {
      const fault = error instanceof EndpointFault ? error : new EndpointFault("gave an answer that cannot be read");
      return batch.map(() => fault);
    });
  const outcomes = (await Promise.all(chunk(sendable, size).map(send))).flat();
  return refusals.flatMap((refusal) => refusal ?? outcomes.shift() ?? []);
}

function wrongChain(endpoint: Endpoint, { expected }: Identity, result: unknown): EndpointFault | null {
  const text = String(result);
  const actual = typeof expected === "bigint" && /^(0x[0-9a-f]+|\d+)$/i.test(text) ? BigInt(text) : text;
  if (actual === expected) return null;
  const shown = redact(`${actual}`, endpoint).slice(0, 64);
  return new EndpointFault(`serves another chain (its id is ${shown}, not ${expected})`);
}

function identityFault(endpoint: Endpoint, check: Outcome | undefined, urgent = false): EndpointFault | null {
  if (endpoint.identity && check && "result" in check) return wrongChain(endpoint, endpoint.identity, check.result);
  // A pause skips the identity check: its transactions are signed for one chain, so they are harmless on another.
  if (urgent) return null;
  if (check instanceof EndpointFault) return check;
  // The operator chose the primary endpoint and has seen it work. A fallback must pass the identity check first.
  return endpoint.primary ? null : new EndpointFault("does not say which chain it serves");
}

/** Sends requests to one endpoint, adding the chain identity check when it is due. Never rejects. */
export async function exchange(
  endpoint: Endpoint,
  requests: RpcRequest[],
  options: ExchangeOptions,
): Promise<Outcome[]> {
  const { identity, memory } = endpoint;
  if (identity === undefined || Date.now() - memory.verifiedAt < VERIFIED_MS) {
    const outcomes = await postAll(endpoint, requests, options);
    const failed = outcomes.some((outcome) => outcome instanceof EndpointFault && !outcome.throttled);
    if (failed && !options.signal.aborted) memory.verifiedAt = 0;
    return outcomes;
  }
  // A throttling provider fails a batch's later calls. A pause can do without the identity check; other work cannot.
  const check = requests.find(({ method }) => method === identity.method) ?? { method: identity.method, params: [] };
  const others = requests.filter((request) => request !== check);
  const all = options.urgent ? [...others, check] : [check, ...others];
  const outcomes = await postAll(endpoint, all, options);
  const answer = outcomes[all.indexOf(check)];
  const fault = identityFault(endpoint, answer, options.urgent);
  if (fault === null && !(options.urgent && answer instanceof Error)) memory.verifiedAt = Date.now();
  return requests.flatMap((request) => fault ?? outcomes[all.indexOf(request)] ?? []);
}

import { RpcError } from "./connection";
import { EndpointFault, post, type PostOptions } from "./post";
import { redact } from "./redact";

export interface RpcRequest {
  method: string;
  params: readonly unknown[];
}

/** A request with no parameters whose answer tells one chain from another. */
export interface Identity {
  method: string;
  /** A `bigint` is compared as a hex quantity. */
  expected: string | bigint;
}

/** What came of one request at one address. */
export type Outcome =
  | { result: unknown }
  /** `elsewhere` marks an error that is about this provider, so that another may do better. */
  | { error: RpcError; elsewhere: boolean }
  | { fault: EndpointFault };

/** One address, and what has been learned about it. */
export interface Endpoint {
  readonly url: string;
  readonly primary: boolean;
  maxBatch: number;
  /** Whether it has shown itself to be the right chain since it last failed. */
  verified: boolean;
}

export interface ExchangeOptions extends Omit<PostOptions, "body"> {
  identity: Identity | undefined;
}

interface Answer {
  id?: unknown;
  result?: unknown;
  error?: { code?: unknown; message?: unknown; data?: unknown } | string | null;
}

const REVERT = /revert|simulation failed/i;
const RATE_LIMIT =
  /rate.?limit|too many requests|requests? (limit|rate)|per.second|quota|throughput|capacity (limit|exceeded)|credits/i;
const LAG = /header not found|unknown block|node is (behind|unhealthy)|minimum context slot|still syncing/i;
const BAD_KEY = /api.?key|unauthori[sz]ed|must be authenticated|project id/i;
const METHOD_NOT_FOUND = -32601;

function errorOf({ error }: Answer, url: string): RpcError | null {
  if (!error) return null;
  const { code, message, data } = redact(typeof error === "string" ? { message: error } : error, url);
  const text = typeof message === "string" ? message.slice(0, 500) : "The RPC gave an error with no message.";
  return new RpcError({ code: typeof code === "number" ? code : -32603, message: text, data });
}

const isRevert = ({ code, message }: RpcError): boolean => code === 3 || REVERT.test(message);

/** Providers report their own troubles in the same form as the chain's answers. */
function troubleOf(error: RpcError): string | null {
  const { code, message } = error;
  if (isRevert(error)) return null;
  if (code === 429 || RATE_LIMIT.test(message)) return "is limiting the rate of requests";
  if (BAD_KEY.test(message)) return "refused its key";
  return LAG.test(message) ? "lags behind the chain" : null;
}

function statusTrouble(status: number): string | null {
  if (status === 429) return "is limiting the rate of requests (HTTP 429)";
  if (status === 401 || status === 403) return `refused its key (HTTP ${status})`;
  if (status >= 300 && status < 400) return `redirects elsewhere (HTTP ${status}), so give its final address`;
  return status > 500 ? `is failing (HTTP ${status})` : null;
}

async function postBatch(endpoint: Endpoint, requests: RpcRequest[], options: ExchangeOptions): Promise<Outcome[]> {
  const bodies = requests.map(({ method, params }, id) => ({ jsonrpc: "2.0", id: id + 1, method, params }));
  const body = bodies.length === 1 ? bodies[0] : bodies;
  const { status, json, retryAfterMs } = await post(endpoint.url, { ...options, body });
  const answers = [json].flat().filter((item): item is Answer => typeof item === "object" && item !== null);
  const errors = new Map(answers.map((answer) => [answer, errorOf(answer, endpoint.url)]));
  const byId = new Map(answers.map((answer) => [Number(answer.id), answer]));
  // An error that answers no request is about them all.
  const general = errors.get(answers.find(({ id }) => !Array.isArray(json) || !Number(id)) ?? {}) ?? null;
  const trouble = statusTrouble(status) ?? (general && troubleOf(general));

  const namesBatch = [...errors.values()].some((error) => error && !isRevert(error) && /batch/i.test(error.message));
  const notAList = !Array.isArray(json) && (json !== undefined || status === 400 || status === 413);
  if (requests.length > 1 && (namesBatch || (trouble === null && (notAList || general !== null)))) {
    endpoint.maxBatch = Math.min(endpoint.maxBatch, Math.ceil(requests.length / 4));
    return postAll(endpoint, requests, options);
  }
  if (trouble !== null) throw new EndpointFault(trouble, retryAfterMs);

  return bodies.map(({ id }): Outcome => {
    const answer = byId.get(id);
    const error = answer ? errors.get(answer) : general;
    if (error) {
      const own = troubleOf(error);
      if (own !== null) return { fault: new EndpointFault(own, retryAfterMs) };
      return { error, elsewhere: error.code === METHOD_NOT_FOUND };
    }
    if (answer && "result" in answer) return { result: answer.result };
    return { fault: new EndpointFault(`did not answer in JSON-RPC (HTTP ${status})`) };
  });
}

async function postAll(endpoint: Endpoint, requests: RpcRequest[], options: ExchangeOptions): Promise<Outcome[]> {
  const size = endpoint.maxBatch;
  const batches = Array.from({ length: Math.ceil(requests.length / size) }, (_, i) =>
    requests.slice(i * size, (i + 1) * size),
  );
  const send = (batch: RpcRequest[]): Promise<Outcome[]> =>
    postBatch(endpoint, batch, options).catch((error: unknown) => {
      const fault = error instanceof EndpointFault ? error : new EndpointFault("gave an answer that cannot be read");
      return batch.map(() => ({ fault }));
    });
  return (await Promise.all(batches.map(send))).flat();
}

function identityFault(endpoint: Endpoint, { expected }: Identity, outcome: Outcome | undefined): EndpointFault | null {
  if (outcome === undefined || "error" in outcome) {
    // The first address is the one that the operator chose and has seen work. A stand-in has to prove itself.
    return endpoint.primary ? null : new EndpointFault("does not say which chain it serves");
  }
  if ("fault" in outcome) return outcome.fault;
  const text = String(outcome.result);
  const actual = typeof expected === "bigint" && /^(0x[0-9a-f]+|\d+)$/i.test(text) ? BigInt(text) : text;
  if (actual === expected) return null;
  const shown = redact(`${actual}`, endpoint.url).slice(0, 64);
  return new EndpointFault(`serves another chain (its id is ${shown}, not ${expected})`);
}

/** Sends requests to one address, with the identity check among them while that is due. Never rejects. */
export async function exchange(
  endpoint: Endpoint,
  requests: RpcRequest[],
  options: ExchangeOptions,
): Promise<Outcome[]> {
  const { identity } = options;
  if (identity === undefined || endpoint.verified) return postAll(endpoint, requests, options);

  const isCheck = ({ method }: RpcRequest): boolean => method === identity.method;
  const all = requests.some(isCheck) ? requests : [...requests, { method: identity.method, params: [] }];
  const outcomes = await postAll(endpoint, all, options);
  const fault = identityFault(endpoint, identity, outcomes[all.findIndex(isCheck)]);
  endpoint.verified = fault === null;
  return fault === null ? outcomes.slice(0, requests.length) : requests.map(() => ({ fault }));
}

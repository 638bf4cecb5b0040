import { RpcError } from "./connection";
import { sizeOf, type RpcRequest } from "./limits";
import { EndpointFault } from "./post";

// Providers report their own troubles in the same form as the chain's answers. Only what is known to be the chain's
// counts as a verdict: whatever else comes back is the provider's failure, and another endpoint is asked.

export interface WireError {
  code: number;
  message: string;
  data?: unknown;
}

const REVERT = /revert|simulation failed/i;
const REVERT_DATA = /[" ]0x[0-9a-f]{8}([0-9a-f]{64})*"/i;
const EVM_FAILURE = /invalid (opcode|jump)|insufficient (funds|balance)|OutOfFund/i;
/** What geth, Nethermind, Besu, Erigon and reth say of a transaction that their pool will not take. */
const POOL_REFUSAL =
  /already (known|imported|exists)|AlreadyKnown|\bknown transaction|underpriced|nonce|replace|base ?fee|fee ?too ?low|intrinsic gas/i;
/** Solana's failed preflight and bad signature. EVM providers use the same codes for other things. */
const SOLANA_VERDICTS = [-32002, -32003];

const RATE_LIMIT = /rate.?limit|too many requests|requests? (limit|rate)|per.second|throughput|over capacity/i;
const SPENT = /quota|credits|capacity (limit|exceeded)|payment required|(daily|monthly) request/i;
const LAG =
  /header not found|unknown block|node is (behind|unhealthy)|minimum context slot|still syncing|out of range/i;
const BAD_KEY = /api.?key|unauthori[sz]ed|must be authenticated|project id/i;
const OUTAGE = /backend|upstream|gateway|internal (server )?error|service unavailable|try again|time(d )?out/i;
const HISTORY =
  /archive|prun|missing trie node|historical|history|too old|(state|logs?) (is |are )?(not |un)available/i;
const TOO_LARGE = /range|limit|too (many|large|big|wide)|exceed|more than|max|response size|time(d )?out/i;
/** proxyd's "no healthy backend". */
const NO_BACKEND = -32011;

function isChainsOwn({ method }: RpcRequest, { code, message, data }: WireError): boolean {
  if (code === 3 || REVERT.test(message)) return true;
  if (method === "sendTransaction") return SOLANA_VERDICTS.includes(code) && /transaction/i.test(message);
  if (method === "eth_sendRawTransaction") return POOL_REFUSAL.test(message) || EVM_FAILURE.test(message);
  if (method !== "eth_call" && method !== "eth_estimateGas") return false;
  return EVM_FAILURE.test(message) || REVERT_DATA.test(JSON.stringify(data ?? null));
}

function statusTrouble(status: number): string | null {
  if (status === 401 || status === 403) return "refused its key";
  if (status === 402) return "has no credits left";
  if (status >= 300 && status < 400) return "redirects elsewhere, so give its final URL";
  return status >= 500 ? "is failing" : null;
}

/** Classifies a request that got no result. `error` is null where the answer held no JSON-RPC error either. */
export function classify(
  request: RpcRequest,
  { error, status, retryAfterMs }: { error: WireError | null; status: number; retryAfterMs: number },
): RpcError | EndpointFault {
  const { code = 0, message = "" } = error ?? {};
  const http = status === 200 ? "" : ` (HTTP ${status})`;
  const fault = (text: string, throttled = false): EndpointFault =>
    new EndpointFault(`${text}${http}`, { retryAfterMs, throttled });
  const refusal = (kind: RpcError["kind"], text = message): RpcError =>
    new RpcError({ code, data: error?.data, kind, message: text });

  if (error !== null && isChainsOwn(request, error)) return refusal("verdict");
  if (SPENT.test(message)) return fault("has no credits left");
  if (status === 429 || code === 429 || RATE_LIMIT.test(message))
    return fault("is limiting the rate of requests", true);
  if (LAG.test(message)) return fault("lags behind the chain");
  // Some providers serve old logs only on paid plans. A bad API key would fail the other requests too.
  if (status === 403 && request.method === "eth_getLogs" && !/\d[ -]block/i.test(message)) {
    return refusal("history", "The RPC does not serve logs this old (HTTP 403).");
  }
  if (HISTORY.test(message)) return refusal("history");
  if (sizeOf(request) !== null && (status === 413 || TOO_LARGE.test(message))) {
    return refusal("too-large", message || "The RPC takes less in one request.");
  }
  if (BAD_KEY.test(message)) return fault("refused its key");
  // proxyd gives 403 for a method that it does not allow.
  const trouble = status === 403 && /method/i.test(message) ? null : statusTrouble(status);
  if (trouble !== null) return fault(trouble);
  if (error === null) return new EndpointFault(`did not answer in JSON-RPC (HTTP ${status})`);
  if (OUTAGE.test(message) || (code === NO_BACKEND && request.method.startsWith("eth_"))) {
    return fault(`is failing (error ${code})`);
  }
  return refusal("refusal");
}

const HEX_RESULTS = /^eth_(call|blockNumber|estimateGas|gasPrice|get(Balance|Code|StorageAt|TransactionCount))$/;
const LIST_RESULTS = /^(eth_getLogs|getSignaturesForAddress)$/;

/** Whether a result has the form that its method must give. A broken node may answer anything with null. */
export function isWellFormed(request: RpcRequest, result: unknown): boolean {
  if (HEX_RESULTS.test(request.method)) return typeof result === "string" && /^0x/.test(result);
  if (LIST_RESULTS.test(request.method)) return Array.isArray(result);
  if (request.method !== "getMultipleAccounts") return true;
  return (result as { value?: unknown[] } | null)?.value?.length === sizeOf(request)?.size;
}

import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

/** What goes wrong with one HTTP request. */
export type Fault =
  | "hang"
  | "reset"
  | "429"
  | "html"
  | "html-200"
  | "401"
  | "redirect"
  | "huge"
  | "json-rate-limit"
  | "echo-address"
  /** The node gets the request, and its answer is lost. */
  | "lose-answer";

export interface Behaviour {
  latencyMs?: number;
  /** Hits every request. For a few only, use `failNext`. */
  fault?: Fault;
  retryAfterSeconds?: number;
  /** The most requests in a batch. 0 refuses every batch. */
  maxBatch?: number;
  /** The most blocks in one `eth_getLogs`. */
  maxLogRange?: number;
  /** Serves the chain as it was this many blocks ago. */
  lagBlocks?: number;
  /** Only `eth_call`, without state overrides. */
  callOnly?: boolean;
  /** Answers a request in the node's place, or returns undefined to pass it on. */
  intercept?(request: RpcRequest): { result: unknown } | { error: object } | undefined;
}

export interface RpcRequest {
  id: number;
  method: string;
  params?: any[];
}

export type RpcProxy = Awaited<ReturnType<typeof startRpcProxy>>;

const BLOCK_PARAMETER: Record<string, number> = {
  eth_call: 1,
  eth_getBalance: 1,
  eth_getCode: 1,
  eth_getTransactionCount: 1,
  eth_getStorageAt: 2,
  eth_getBlockByNumber: 0,
};

const hex = (value: number) => `0x${value.toString(16)}`;
const refusal = (id: number | null, code: number, message: string) => ({
  jsonrpc: "2.0",
  id,
  error: { code, message },
});
const emptyStats = () => ({
  /** JSON-RPC requests, each member of a batch counted. */
  requests: 0,
  httpRequests: 0,
  /** The longest chain of HTTP requests in which each began after the one before was answered. */
  roundTrips: 0,
  methods: [] as string[],
  authorization: undefined as string | undefined,
});

/** A loopback proxy in front of a JSON-RPC node, which counts what passes and misbehaves on demand. */
export async function startRpcProxy(target: string, initial: Behaviour = {}) {
  let behaviour = initial;
  let upcoming: Fault[] = [];
  let stats = emptyStats();
  let answeredDepth = 0;

  async function forward(body: object): Promise<any> {
    const headers = { "content-type": "application/json" };
    const response = await fetch(target, {
      method: "POST",
      headers,
      body: JSON.stringify({ jsonrpc: "2.0", ...body }),
    });
    return response.json();
  }

  async function lagging(request: RpcRequest, blocks: number) {
    const { id, method } = request;
    const head = Math.max(0, Number((await forward({ id, method: "eth_blockNumber", params: [] })).result) - blocks);
    const params = structuredClone(request.params ?? []);
    const at = BLOCK_PARAMETER[method];
    if (method === "eth_blockNumber") return { jsonrpc: "2.0", id, result: hex(head) };
    if (at !== undefined && Number(params[at]) > head) return refusal(id, -32000, "header not found");
    if (at !== undefined && Number.isNaN(Number(params[at]))) params[at] = hex(head);
    if (method === "eth_getLogs") {
      if (Number(params[0].fromBlock) > head) return { jsonrpc: "2.0", id, result: [] };
      if (!(Number(params[0].toBlock) <= head)) params[0].toBlock = hex(head);
    }
    const reply = await forward({ id, method, params });
    return Number(reply.result?.blockNumber) > head ? { ...reply, result: null } : reply;
  }

  async function answer(request: RpcRequest) {
    const { id, method, params = [] } = request;
    const { intercept, callOnly, maxLogRange = Infinity, lagBlocks } = behaviour;
    const intercepted = intercept?.(request);
    if (intercepted) return { jsonrpc: "2.0", id, ...intercepted };
    if (callOnly && method !== "eth_call") return refusal(id, -32601, `the method ${method} does not exist`);
    if (callOnly && params.length > 2) return refusal(id, -32602, "too many arguments, want at most 2");
    if (method === "eth_getLogs" && Number(params[0].toBlock) - Number(params[0].fromBlock) >= maxLogRange) {
      return refusal(id, -32005, "block range is too wide");
    }
    return lagBlocks ? lagging(request, lagBlocks) : forward(request);
  }

  async function serve(incoming: IncomingMessage, response: ServerResponse) {
    const depth = answeredDepth + 1;
    const body: RpcRequest | RpcRequest[] = JSON.parse(await text(incoming));
    const requests = [body].flat();
    stats.httpRequests++;
    stats.requests += requests.length;
    stats.roundTrips = Math.max(stats.roundTrips, depth);
    stats.methods.push(...requests.map(({ method }) => method));
    stats.authorization = incoming.headers.authorization;
    const fault = upcoming.shift() ?? behaviour.fault;
    if (behaviour.latencyMs) await sleep(behaviour.latencyMs);

    const send = (status: number, content: unknown, headers = {}) => {
      answeredDepth = Math.max(answeredDepth, depth);
      const isPage = typeof content === "string";
      response.writeHead(status, { "content-type": isPage ? "text/html" : "application/json", ...headers });
      response.end(isPage ? content : JSON.stringify(content));
    };
    const sendAll = (replies: unknown[]) => send(200, Array.isArray(body) ? replies : replies[0]);
    const refuseAll = (code: number, message: string) => sendAll(requests.map(({ id }) => refusal(id, code, message)));
    const address = `http://${incoming.headers.host}${incoming.url}`;
    const page = `<html><body>Bad gateway at ${address}</body></html>`;
    const faults: Record<Fault, () => unknown> = {
      hang: () => undefined,
      reset: () => response.destroy(),
      429: () => send(429, "Too many requests", { "retry-after": `${behaviour.retryAfterSeconds ?? 0}` }),
      html: () => send(502, page),
      "html-200": () => send(200, page),
      401: () => send(401, refusal(null, -32000, `bad key in ${address}`)),
      redirect: () => send(307, "", { location: target }),
      huge: () => sendAll(requests.map(({ id }) => ({ id, result: "0".repeat(2_000_000) }))),
      "json-rate-limit": () => refuseAll(-32005, "rate limit exceeded"),
      "echo-address": () => refuseAll(-32000, `no plan for ${address}, key ${incoming.url?.split("/").pop()}`),
      "lose-answer": () => Promise.all(requests.map(answer)).then(() => response.destroy()),
    };

    if (fault) return faults[fault]();
    if (Array.isArray(body) && body.length > (behaviour.maxBatch ?? Infinity)) {
      return send(200, refusal(null, -32600, behaviour.maxBatch ? "batch too large" : "invalid request"));
    }
    const untouched = Object.keys(behaviour).every((key) => key === "latencyMs");
    if (!untouched) return sendAll(await Promise.all(requests.map(answer)));
    const headers = { "content-type": "application/json" };
    return send(200, await (await fetch(target, { method: "POST", headers, body: JSON.stringify(body) })).json());
  }

  const server = createServer((incoming, response) => void serve(incoming, response).catch(() => response.destroy()));
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    get stats() {
      return stats;
    },
    /** Replaces the behaviour, and starts counting afresh. With no argument the proxy is healthy. */
    reset(next: Behaviour = {}) {
      behaviour = next;
      upcoming = [];
      stats = emptyStats();
      answeredDepth = 0;
    },
    /** Hits the next HTTP requests, one fault each. */
    failNext(...faults: Fault[]) {
      upcoming.push(...faults);
    },
    async stop() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { refusal, type Behaviour, type Fault, type Reply, type RpcRequest } from "./behaviour";
import { frozen, lagging } from "./lag";
import { claiming, dropping, stale } from "./lies";
import { limited } from "./limits";
import { askerOf, postJson, type Ask } from "./node";
import { telling } from "./pause-lies";
import { passSockets } from "./sockets";

export { FREE_PLAN, type Behaviour, type Fault, type RpcRequest } from "./behaviour";
export { LIES, type Lie } from "./pause-lies";

export interface ProxyStats {
  /** JSON-RPC calls, each member of a batch counted. */
  requests: number;
  httpRequests: number;
  /** The longest chain of HTTP requests in which each began after the one before was answered. */
  roundTrips: number;
  /** The calls refused for being over `callsPerSecond`. */
  throttled: number;
  methods: string[];
  authorization?: string;
}

export interface RpcProxy {
  url: string;
  readonly stats: ProxyStats;
  /** Replaces the behaviour, and starts counting afresh. With no argument the proxy is healthy. */
  reset(next?: Behaviour): void;
  /** Hits the next HTTP requests, one fault each. */
  failNext(...faults: Fault[]): void;
  stop(): Promise<void>;
}

function providerOf(target: string, behaviour: Behaviour): Ask {
  let ask = askerOf(target);
  if (behaviour.lagBlocks) ask = lagging(ask, behaviour.lagBlocks);
  if (behaviour.frozen) ask = frozen(ask);
  if (behaviour.staleBlock !== undefined) ask = stale(ask, behaviour.staleBlock);
  if (behaviour.claims) ask = claiming(ask, behaviour.claims);
  if (behaviour.dropsTransactions) ask = dropping(ask);
  for (const lie of behaviour.lies ?? []) ask = telling(ask, lie, behaviour.claims?.managers ?? []);
  return limited(ask, behaviour);
}

/** All that `reset` replaces. */
function stateOf(target: string, behaviour: Behaviour) {
  const stats: ProxyStats = { requests: 0, httpRequests: 0, roundTrips: 0, throttled: 0, methods: [] };
  const counts = { upcoming: [] as Fault[], admitted: [] as number[], answeredDepth: 0 };
  return { behaviour, ask: providerOf(target, behaviour), stats, ...counts };
}

type State = ReturnType<typeof stateOf>;

function admit(state: State): boolean {
  const now = performance.now();
  state.admitted = state.admitted.filter((at) => at > now - 1000);
  if (state.admitted.length < (state.behaviour.callsPerSecond ?? Infinity)) return state.admitted.push(now) > 0;
  state.stats.throttled++;
  return false;
}

async function answer({ behaviour: { intercept, rewrite }, ask }: State, request: RpcRequest): Promise<Reply> {
  const reply = intercept?.(request) ?? (await ask(request.method, request.params));
  return rewrite && "result" in reply ? { result: rewrite(request, reply.result) } : reply;
}

async function serve(target: string, state: State, incoming: IncomingMessage, response: ServerResponse) {
  const { behaviour, stats } = state;
  const depth = state.answeredDepth + 1;
  const body = JSON.parse(await text(incoming)) as RpcRequest | RpcRequest[];
  const requests = [body].flat();
  stats.httpRequests++;
  stats.requests += requests.length;
  stats.roundTrips = Math.max(stats.roundTrips, depth);
  stats.methods.push(...requests.map(({ method }) => method));
  stats.authorization = incoming.headers.authorization;
  const admitted = requests.map(() => admit(state));
  const lacksKey = Object.entries(behaviour.requiredHeaders ?? {}).some(
    ([name, value]) => incoming.headers[name.toLowerCase()] !== value,
  );
  const fault = lacksKey ? "401" : (state.upcoming.shift() ?? behaviour.fault);
  if (behaviour.latencyMs) await sleep(behaviour.latencyMs);

  const send = (status: number, content: unknown, headers = {}): void => {
    state.answeredDepth = Math.max(state.answeredDepth, depth);
    const isPage = typeof content === "string";
    response.writeHead(status, { "content-type": isPage ? "text/html" : "application/json", ...headers });
    response.end(isPage ? content : JSON.stringify(content));
  };
  const wire = (reply: Reply, id: number | null): object => ({ ...reply, jsonrpc: "2.0", id, status: undefined });
  const refuseWhole = (status: number, code: number, message: string): void =>
    send(status, wire(refusal(code, message), null));
  const sendEach = (replies: Reply[]): void => {
    const fatal = replies.find((reply) => "error" in reply && reply.status !== undefined);
    // Such a provider refuses the whole of a batch for one call.
    if (fatal && "error" in fatal) return send(fatal.status ?? 200, wire(fatal, null));
    const each = replies.map((reply, i) => wire(reply, requests[i]?.id ?? null));
    send(200, Array.isArray(body) ? each : each[0]);
  };
  const sendAll = (reply: Reply): void => sendEach(requests.map(() => reply));
  const answers = (): Promise<Reply[]> =>
    Promise.all(
      requests.map((request, i) => (admitted[i] ? answer(state, request) : refusal(-32016, "over rate limit"))),
    );
  const url = `http://${incoming.headers.host}${incoming.url}`;
  const page = `<html><body>Bad gateway at ${url}</body></html>`;
  const faults: Record<Fault, () => unknown> = {
    hang: () => undefined,
    stall: () => response.writeHead(200, { "content-type": "application/json" }).write("[{"),
    reset: () => response.destroy(),
    429: () => send(429, "Too many requests", { "retry-after": `${behaviour.retryAfterSeconds ?? 0}` }),
    html: () => send(502, page),
    "html-200": () => send(200, page),
    401: () => refuseWhole(401, -32000, `bad key in ${url}`),
    402: () => refuseWhole(402, -32000, "Payment Required"),
    500: () => refuseWhole(500, -32000, "something went wrong"),
    "no-backend": () => sendAll(refusal(-32011, "no backend is currently healthy to serve traffic")),
    "odd-error": () => sendAll(refusal(-39001, "E_TEAPOT")),
    nulls: () => sendAll({ result: null }),
    redirect: () => send(307, "", { location: target }),
    huge: () => sendAll({ result: "0".repeat(2_000_000) }),
    "json-rate-limit": () => sendAll(refusal(-32005, "rate limit exceeded")),
    "echo-address": () => sendAll(refusal(-32000, `no plan for ${url}, key ${incoming.url?.split("/").pop()}`)),
    "lose-answer": () => answers().then(() => response.destroy()),
  };

  if (fault) return faults[fault]();
  if (Array.isArray(body) && body.length > (behaviour.maxBatch ?? Infinity)) {
    return refuseWhole(200, -32600, behaviour.maxBatch ? "batch too large" : "invalid request");
  }
  const untouched = Object.keys(behaviour).every((key) => key === "latencyMs");
  return untouched ? send(200, await postJson(target, body)) : sendEach(await answers());
}

/** A provider on loopback, in front of a JSON-RPC node. It counts what passes, and fails, lags or lies on demand. */
export async function startRpcProxy(target: string, initial: Behaviour = {}): Promise<RpcProxy> {
  let state = stateOf(target, initial);
  const server = createServer((incoming, response) => {
    serve(target, state, incoming, response).catch(() => response.destroy());
  });
  const endSockets = passSockets(server, target, () => state.behaviour);
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    get stats() {
      return state.stats;
    },
    reset(next = {}) {
      state = stateOf(target, next);
      if (next.noWebSocket || next.fault) endSockets();
    },
    failNext: (...faults) => void state.upcoming.push(...faults),
    async stop() {
      server.closeAllConnections();
      endSockets();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

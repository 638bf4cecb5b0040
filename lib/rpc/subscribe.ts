import { setTimeout as sleep } from "node:timers/promises";
import WebSocket from "ws";
import { backOffMs } from "@/lib/runtime/http";
import type { Endpoint } from "./endpoint";
import type { RpcRequest } from "./limits";

const HANDSHAKE_MS = 5_000;
/** Providers close a socket that is silent for a minute or so. One that misses a ping's answer is dead. */
const PING_MS = 20_000;
const MOST_BYTES = 1024 * 1024;
const BACK_OFF = { firstMs: 1_000, longestMs: 600_000 };

/** Where providers serve their WebSocket: at the same address, but for Infura's. */
export function socketUrlOf(url: string): string {
  const socket = new URL(url.replace(/^http/i, "ws"));
  if (socket.hostname.endsWith(".infura.io")) socket.pathname = `/ws${socket.pathname}`;
  socket.hash = "";
  return socket.href;
}

interface Listener {
  /** Called with each notification. What it says is not passed on: it only tells that there is something to read. */
  onNotice(): void;
  onSubscribed(isSubscribed: boolean): void;
  signal: AbortSignal;
}

function parsed(data: WebSocket.RawData): { id?: unknown; result?: unknown } {
  try {
    return Object(JSON.parse(data.toString())) as object;
  } catch {
    return {};
  }
}

/** Resolves once the socket has closed. */
function listen({ url, httpHeaders: headers }: Endpoint, request: RpcRequest, listener: Listener): Promise<void> {
  const { onNotice, onSubscribed, signal } = listener;
  const socket = new WebSocket(socketUrlOf(url), { headers, handshakeTimeout: HANDSHAKE_MS, maxPayload: MOST_BYTES });
  const end = (): void => socket.terminate();
  let isAlive = true;
  const pinger = setInterval(() => {
    if (!isAlive || socket.readyState !== WebSocket.OPEN) return end();
    isAlive = false;
    socket.ping();
  }, PING_MS).unref();
  signal.addEventListener("abort", end);
  socket.on("open", () => socket.send(JSON.stringify({ jsonrpc: "2.0", id: 1, ...request })));
  socket.on("pong", () => (isAlive = true));
  socket.on("message", (data) => {
    isAlive = true;
    const { id, result } = parsed(data);
    if (id !== 1) return onNotice();
    if (result === undefined) return end();
    onSubscribed(true);
  });
  // An error, whose text may hold the URL, is always followed by the close.
  socket.on("error", () => undefined);
  return new Promise((resolve) =>
    socket.on("close", () => {
      clearInterval(pinger);
      signal.removeEventListener("abort", end);
      onSubscribed(false);
      resolve();
    }),
  );
}

/** Keeps a subscription open where an endpoint offers one, until the signal. It never throws. */
export async function subscribe(endpoint: Endpoint, request: RpcRequest, listener: Listener): Promise<void> {
  const { signal } = listener;
  for (let failures = 1; !signal.aborted; failures++) {
    const openedAt = Date.now();
    await (async () => listen(endpoint, request, listener))().catch(() => undefined);
    if (Date.now() - openedAt > PING_MS) failures = 1;
    await sleep(backOffMs(failures, BACK_OFF), undefined, { signal, ref: false }).catch(() => undefined);
  }
}

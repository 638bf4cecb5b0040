import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { z } from "zod";
import { messageOf } from "@/lib/ntt/problem";
import type { Ledger } from "@/sandbox/solana/ledger";
import { MalformedTransaction } from "@/sandbox/solana/transaction";
import { accountMethods } from "./account-methods";
import { clusterMethods } from "./cluster-methods";
import { historyMethods } from "./history-methods";
import { INVALID_PARAMS, RpcError } from "./method";
import { sendMethods } from "./send-methods";
import { serveSubscriptions } from "./subscriptions";

const methods = new Map(Object.entries({ ...accountMethods, ...clusterMethods, ...historyMethods, ...sendMethods }));

const requestSchema = z.object({
  jsonrpc: z.literal("2.0"),
  id: z.union([z.string(), z.number()]).nullish(),
  method: z.string(),
  params: z.array(z.unknown()).nullish(),
});

const HEADERS = {
  "content-type": "application/json",
  "access-control-allow-origin": "*",
  "access-control-allow-methods": "POST, OPTIONS",
  "access-control-allow-headers": "content-type, solana-client",
};

/** Serves a ledger over JSON-RPC, on a free loopback port. */
export async function serveRpc(ledger: Ledger): Promise<{ url: string; stop(): Promise<void> }> {
  const server = createServer((request, response) => {
    text(request).then(
      (body) => {
        if (request.method !== "POST")
          return response.writeHead(request.method === "OPTIONS" ? 204 : 405, HEADERS).end();
        const json = JSON.stringify(answerBody(ledger, body), (_, value: unknown) =>
          typeof value === "bigint" ? Number(value) : value,
        );
        response.writeHead(200, HEADERS).end(json);
      },
      () => response.destroy(),
    );
  });
  // A client in the same busy process could otherwise reuse a connection just as the server gives up on it.
  server.keepAliveTimeout = 0;
  const endSockets = serveSubscriptions(server, ledger);
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
        endSockets();
      }),
  };
}

function answerBody(ledger: Ledger, body: string): unknown {
  let parsed: unknown;
  try {
    parsed = JSON.parse(body);
  } catch {
    return failure(null, new RpcError(-32700, "Parse error"));
  }
  return Array.isArray(parsed) && parsed.length > 0 ? parsed.map((one) => answer(ledger, one)) : answer(ledger, parsed);
}

function answer(ledger: Ledger, request: unknown): unknown {
  const parsed = requestSchema.safeParse(request);
  if (!parsed.success) return failure(null, new RpcError(-32600, "Invalid request"));
  const { id = null, method, params } = parsed.data;
  const run = methods.get(method);
  if (!run) return failure(id, new RpcError(-32601, "Method not found"));
  try {
    ledger.tick();
    return { jsonrpc: "2.0", id, result: run(ledger, params ?? []) };
  } catch (error) {
    if (error instanceof RpcError) return failure(id, error);
    return failure(id, new RpcError(error instanceof MalformedTransaction ? INVALID_PARAMS : -32603, messageOf(error)));
  }
}

function failure(id: string | number | null, { code, message, data }: RpcError): unknown {
  return { jsonrpc: "2.0", id, error: { code, message, data } };
}

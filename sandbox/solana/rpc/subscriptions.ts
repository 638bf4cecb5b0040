import type { Server } from "node:http";
import { WebSocketServer, type WebSocket } from "ws";
import { z } from "zod";
import type { Landed, Ledger } from "@/sandbox/solana/ledger";

const requestSchema = z.object({
  id: z.union([z.string(), z.number()]),
  method: z.literal("logsSubscribe"),
  params: z.tuple([z.object({ mentions: z.tuple([z.string()]) })], z.unknown()),
});

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

function serve(ledger: Ledger, socket: WebSocket): void {
  const mentioned: string[] = [];
  const send = (message: object): void => socket.send(JSON.stringify({ jsonrpc: "2.0", ...message }));
  function notify({ signature, err, logs, time, transaction }: Landed): void {
    const result = { context: { slot: time.slot }, value: { signature, err, logs } };
    for (const [subscription, address] of mentioned.entries()) {
      if (!transaction.keys.some((key) => key.address === address)) continue;
      send({ method: "logsNotification", params: { result, subscription } });
    }
  }
  ledger.listeners.add(notify);
  socket.on("close", () => ledger.listeners.delete(notify)).on("error", () => undefined);
  socket.on("message", (data) => {
    const request = parsed(data.toString());
    const { data: known } = requestSchema.safeParse(request);
    if (known) return send({ id: known.id, result: mentioned.push(known.params[0].mentions[0]) - 1 });
    send({ id: Object(request).id ?? null, error: { code: -32601, message: "Method not found" } });
  });
}

/** Serves `logsSubscribe` for one address, on the RPC's own port as providers do. It gives the way to end every socket. */
export function serveSubscriptions(server: Server, ledger: Ledger): () => void {
  const sockets = new WebSocketServer({ server }).on("connection", (socket) => serve(ledger, socket));
  return () => sockets.clients.forEach((socket) => socket.terminate());
}

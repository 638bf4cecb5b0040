import type { Server } from "node:http";
import WebSocket, { WebSocketServer } from "ws";
import { socketUrlOf } from "@/lib/rpc/subscribe";
import type { Behaviour } from "./behaviour";

/** Passes WebSockets on to the node, with the latency, while the provider offers them. It gives the way to end them all. */
export function passSockets(server: Server, target: string, behaviour: () => Behaviour): () => void {
  const verifyClient = (): boolean => !behaviour().noWebSocket && behaviour().fault === undefined;
  const sockets = new WebSocketServer({ server, verifyClient }).on("connection", (client) => {
    const node = new WebSocket(socketUrlOf(target));
    const opened = new Promise((resolve) => node.once("open", resolve));
    const pass = (from: WebSocket, to: WebSocket): void => {
      const later = (text: string): unknown =>
        setTimeout(() => to.send(text, () => {}), (behaviour().latencyMs ?? 0) / 2);
      from.on("message", (data) => void opened.then(() => later(data.toString())));
      from.on("close", () => to.terminate()).on("error", () => undefined);
    };
    pass(client, node);
    pass(node, client);
  });
  return () => sockets.clients.forEach((socket) => socket.terminate());
}

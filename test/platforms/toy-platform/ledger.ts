import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { ed25519 } from "@noble/curves/ed25519";

export interface ToyCall {
  platform: "toy";
  manager: string;
  set: "paused" | "outboundLimit";
  to: boolean | string;
}

export interface ToyTransaction {
  sender: string;
  calls: ToyCall[];
}

export interface ToyManager {
  address: string;
  owner: string;
  token: string;
  paused: boolean;
  outboundLimit: string;
}

export interface ToyReading {
  block: number;
  time: number;
  manager: ToyManager;
}

/** A signed transaction is its JSON, a space, and its sender's ed25519 signature. An address is a public key. */
export const digestOf = (signed: string) => createHash("sha256").update(signed).digest("hex");

/** A chain with one NTT manager and one transaction a block, behind JSON-RPC on a loopback port. */
export async function startLedger(chainId: string, manager: ToyManager) {
  const blocks: (ToyTransaction & { id: string; block: number })[] = [];
  const reading = (manager: ToyManager) => ({ block: blocks.length, time: Math.floor(Date.now() / 1000), manager });

  function run({ sender, calls }: ToyTransaction): ToyManager {
    if (sender !== manager.owner) throw new Error(`${sender} is not the owner.`);
    if (calls.some((call) => call.manager !== manager.address)) throw new Error("There is no such manager.");
    return calls.reduce((state, { set, to }) => ({ ...state, [set]: to }), manager);
  }

  const methods: Record<string, (param: any) => unknown> = {
    sui_getChainIdentifier: () => chainId,
    toy_read: () => reading(manager),
    toy_dryRun: (transaction) => reading(run(transaction)),
    toy_getTransaction: (id) => blocks.find((block) => block.id === id) ?? null,
    toy_execute(signed: string) {
      const [text = "", signature = ""] = signed.split(" ");
      const transaction: ToyTransaction = JSON.parse(text);
      if (!ed25519.verify(signature, Buffer.from(text), transaction.sender.slice(2))) throw new Error("Bad signature.");
      manager = run(transaction);
      return blocks.push({ ...transaction, id: digestOf(signed), block: blocks.length + 1 });
    },
  };

  function answer({ id, method, params }: any) {
    try {
      return { jsonrpc: "2.0", id, result: methods[method]!(params[0]) };
    } catch (error) {
      return { jsonrpc: "2.0", id, error: { code: -32602, message: (error as Error).message } };
    }
  }

  const server = createServer(async (request, response) => {
    const body = await json(request);
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify(Array.isArray(body) ? body.map(answer) : answer(body)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    manager: () => manager,
    blocks,
    stop: () => server.close().closeAllConnections(),
  };
}

import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { encodeFunctionData, parseEther } from "viem";
import { messageOf } from "@/lib/ntt/problem";
import { managerAbi } from "@/lib/platforms/evm/abi";
import { receiverAbi } from "@/lib/platforms/evm/transfers/abi";
import { forger, forgeVaa } from "./forge";
import type { Sandbox } from "./index";

/** In whole tokens: within the limit, so that it is paid at once. */
const LOOT = 2_500n;

async function attack({ evm: [from, to] }: Sandbox): Promise<string> {
  if (from === undefined || to === undefined) throw new Error("An attack needs two EVM chains.");
  if (await to.client.readContract({ address: to.manager, abi: managerAbi, functionName: "isPaused" })) {
    throw new Error(`${to.chain} is paused, and takes no forgery. To try again, unpause it and arm the pause again.`);
  }
  const args = [await forgeVaa({ from, to, whole: LOOT })] as const;
  await to.client.setBalance({ address: forger.evm.address, value: parseEther("1") });
  const data = encodeFunctionData({ abi: receiverAbi, functionName: "receiveMessage", args });
  await to.send({ from: forger, to: to.transceiver, data });
  return `${to.chain} has accepted ${LOOT.toLocaleString("en")} tokens that ${from.chain} never sent.`;
}

/** Forges a delivery for each POST to a loopback URL that cannot be guessed. The server never loads the sandbox. */
export async function serveAttacks(sandbox: Sandbox): Promise<{ url: string; stop(): Promise<void> }> {
  const path = `/${randomUUID()}`;
  const server = createServer((request, response) => {
    const answer = (status: number, message: string): void =>
      void response.writeHead(status).end(JSON.stringify({ message }));
    if (request.method !== "POST" || request.url !== path) return answer(404, "There is nothing here.");
    attack(sandbox).then(
      (message) => answer(200, message),
      (error: unknown) => answer(409, messageOf(error)),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`,
    async stop() {
      server.close().closeAllConnections();
    },
  };
}

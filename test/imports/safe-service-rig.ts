import { parseUnits } from "viem";
import { afterAll, afterEach, beforeAll, beforeEach, expect } from "vitest";
import type { Db } from "@/lib/db";
import { startSandbox, type Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { multisigSigners } from "@/sandbox/signers";
import { testDb } from "../support/db";
import { managerCall } from "../support/evm";
import { driveConsole, snapshotChains, type DrivenConsole } from "../support/proposals";
import { API_KEY, startSafeService, type SafeService } from "../support/safe-service";

export const [first, second, third] = multisigSigners;
export const OUTBOUND = { "Sepolia.limits.outbound": "500.0" };
export const SETTING = "/api/safe-services/Testnet/Sepolia";

export let sandbox: Sandbox, sepolia: EvmSandboxChain, service: SafeService, db: Db, app: DrivenConsole;
let restore: () => Promise<unknown>;
let tokens = 0;

/** One chain, a mock of its Safe service, and for each test a new token that uses it. */
export function useSafeService() {
  beforeAll(async () => {
    [sandbox, db] = await Promise.all([startSandbox({ evm: 1, solana: false }), testDb()]);
    sepolia = sandbox.evm[0];
    service = await startSafeService(sepolia);
    // With one Safe on the chain, each round's requests are those of the test.
    await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferPauserCapability", sepolia.ownerSafe));
    await sepolia.sendAs(sepolia.ownerSafe, {
      ...managerCall(sepolia, "transferPauserCapability", sepolia.ownerSafe),
      to: sepolia.transceiver,
    });
    restore = await snapshotChains(sandbox);
  });
  afterAll(() => Promise.all([service?.stop(), sandbox?.stop(), db?.close()]));
  beforeEach(async () => {
    await restore();
    service.reset();
    const text = sandbox.deployment.replaceAll(sepolia.pauserSafe, sepolia.ownerSafe);
    app = await driveConsole(db, sandbox, { name: `Token ${++tokens}`, text });
    await app.status();
    expect((await app.admin.put(SETTING, { url: `${service.url}/`, apiKey: API_KEY })).status).toBe(204);
  });
  afterEach(async () => {
    await db.safeService.deleteMany();
    await db.leg.updateMany({ data: { watched: false, status: "withdrawn" } });
    await db.token.updateMany({ data: { removedAt: new Date() } });
  });
}

export const limitTo = (amount: string) => {
  const { to, data } = managerCall(sepolia, "setOutboundLimit", parseUnits(amount, 18));
  return { to, data };
};
export const inApp = (signer: any, fields: object) => service.signInApp(signer, sepolia.ownerSafe, fields);
export const readNow = async () => (await app.admin.post(`/api/tokens/${app.slug}/queue/refresh`)).body.unread;
export const queue = async () => (await app.admin.get(`/api/tokens/${app.slug}/queue`)).body.queues[0];

/** Proposing waits only briefly for the queue that it asks for. This waits as long as that takes. */
export async function proposeLeg(edits: Record<string, unknown> = OUTBOUND): Promise<any> {
  const since = new Date();
  const [leg] = (await app.propose(edits)).legs;
  await expect.poll(() => db.multisigQueue.count({ where: { triedAt: { gte: since } } }), { timeout: 60_000 }).toBe(1);
  return leg;
}

export const kindsOf = async (leg: any) => (await app.story(leg.proposalId)).map(({ kind }) => kind);

import { afterAll, beforeAll, beforeEach } from "vitest";
import type { Db } from "@/lib/db";
import { startSandbox, type Sandbox } from "@/lib/sandbox";
import type { EvmSandboxChain } from "@/lib/sandbox/evm";
import { multisigSigners } from "@/lib/sandbox/signers";
import { emptyDb, testDb } from "../support/db";
import { readManager } from "../support/evm";
import { driveConsole, snapshotChains, type DrivenConsole } from "../support/proposals";

export const [first, second, third] = multisigSigners;
export const OUTBOUND = { "Sepolia.limits.outbound": "500.0" };
export const INBOUND = { "Sepolia.limits.inbound.BaseSepolia": "700.0" };

export let sandbox: Sandbox, sepolia: EvmSandboxChain, db: Db, app: DrivenConsole;
let restore: () => Promise<unknown>;

/** Two EVM chains, put back as they were, and a new console for each test. */
export function useSafeConsole() {
  beforeAll(async () => {
    [sandbox, db] = await Promise.all([startSandbox({ solana: false }), testDb()]);
    sepolia = sandbox.evm[0];
    restore = await snapshotChains(sandbox);
  });
  afterAll(() => Promise.all([sandbox?.stop(), db?.close()]));
  beforeEach(async () => {
    await Promise.all([restore(), emptyDb(db)]);
    app = await driveConsole(db, sandbox);
  });
}

export const nonceOf = (leg: any) => leg.payload.transaction.nonce;
export const outboundCapacity = () => readManager(sepolia, "getCurrentOutboundCapacity");

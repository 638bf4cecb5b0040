import { beforeEach } from "vitest";
import type { Db } from "@/lib/db";
import type { Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { multisigSigners } from "@/sandbox/signers";
import { readManager } from "../support/evm";
import { driveConsole, type DrivenConsole } from "../support/proposals";
import { useRestoredSandbox } from "../support/restored-sandbox";

export const [first, second, third] = multisigSigners;
export const OUTBOUND = { "Sepolia.limits.outbound": "500.0" };
export const INBOUND = { "Sepolia.limits.inbound.BaseSepolia": "700.0" };

export let sandbox: Sandbox, sepolia: EvmSandboxChain, db: Db, app: DrivenConsole;

/** Two EVM chains, put back as they were, and a new console for each test. */
export function useSafeConsole() {
  useRestoredSandbox({ solana: false }, (started) => {
    ({ sandbox, db } = started);
    sepolia = sandbox.evm[0];
  });
  beforeEach(async () => {
    app = await driveConsole(db, sandbox);
  });
}

export const nonceOf = (leg: any) => leg.payload.transaction.nonce;
export const outboundCapacity = () => readManager(sepolia, "getCurrentOutboundCapacity");

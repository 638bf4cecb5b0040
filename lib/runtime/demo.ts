import { readFileSync } from "node:fs";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";

export interface DemoSigner {
  label: string;
  evm: { address: Hex; privateKey: Hex };
  solana: { address: Address; seed: Hex };
}

/** What `ntt-console demo` tells the server. The keys are the sandbox's, which are public. */
export interface DemoInfo {
  signers: DemoSigner[];
  /** `chainId` is the EIP-155 id, or null on Solana. */
  chains: { chain: Chain; chainId: number | null; rpcUrl: string }[];
  /** The chain that runs a mock of the Solana programs, if one does. */
  standIn: Chain | null;
  /** A POST here makes the sandbox forge a delivery. */
  attackUrl?: string;
}

export function isLoopback(url: string): boolean {
  return URL.canParse(url) && /^(127(\.\d{1,3}){3}|localhost|\[::1\])$/.test(new URL(url).hostname);
}

function load(path: string): DemoInfo {
  const info = JSON.parse(readFileSync(path, "utf8")) as DemoInfo;
  if (![...info.chains.map(({ rpcUrl }) => rpcUrl), info.attackUrl ?? []].flat().every(isLoopback)) {
    throw new UserError("NTT_CONSOLE_DEMO: demo signers work on a local sandbox alone. Unset it.");
  }
  return info;
}

let loaded: { path: string; info: DemoInfo } | undefined;

/** The demo's signers and chains, or null in a real console. */
export function demoInfo(): DemoInfo | null {
  const path = process.env.NTT_CONSOLE_DEMO;
  if (!path) return null;
  if (loaded?.path !== path) loaded = { path, info: load(path) };
  return loaded.info;
}

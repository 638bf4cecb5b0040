import { parseAbi } from "viem";
import type { Chain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";

/** keccak256("MINTER_ROLE") */
export const MINTER_ROLE = "0x9f2df0fed2c77648de5860a4cc508cd0818c85b8b8a1ab4ceeef8d981c8956a6";
/** keccak256("BURNER_ROLE") */
export const BURNER_ROLE = "0x3c11d16cbaffd01df69ce1c404f6340ee057498f5f00246190ea54220576a848";

/** The manager's functions that are needed on their own, without the codec. */
export const managerAbi = /* @__PURE__ */ parseAbi([
  "function pause()",
  "function isPaused() view returns (bool)",
  "function owner() view returns (address)",
  "function pauser() view returns (address)",
]);

/** Refuses a manager whose calls may mean something else than they do in NTT 0.1, 1 and 2. */
export function assertKnownVersion(chain: Chain, version: string): void {
  if (/^(0\.1|[12]\.\d+)\.\d+/.test(version)) return;
  throw new UserError(
    `The manager on ${chain} is NTT ${JSON.stringify(version.slice(0, 32))}. This console knows versions 0.1, 1 and 2 on EVM chains: update it.`,
  );
}

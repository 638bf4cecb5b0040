import type { Chain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";

/** Refuses a manager whose calls may mean something else than they do in NTT 1 and 2. */
export function assertKnownVersion(chain: Chain, version: string): void {
  if (/^[12]\.\d+\.\d+/.test(version)) return;
  throw new UserError(
    `The manager on ${chain} is NTT ${JSON.stringify(version.slice(0, 32))}. This console knows versions 1 and 2 on EVM chains: update it.`,
  );
}

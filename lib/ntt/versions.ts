import { platformOf } from "./chains";
import type { ChainState } from "./state";

/** Solana's NTT 1 and 2 cannot change a manager peer, set the threshold or remove a transceiver. */
export function isEarlySolana({ chain, version }: Pick<ChainState, "chain" | "version">): boolean {
  return platformOf(chain) === "solana" && !(Number.parseInt(version, 10) >= 3);
}

import type { Chain, PeerChain } from "./chains";
import type { Change } from "./changes/change";

export type Severity = "critical" | "warning" | "note";

/** Something about a deployment that its operators should know. */
export interface Finding {
  code: string;
  severity: Severity;
  chain?: Chain;
  peerChain?: PeerChain;
  message: string;
  /** The id of the transfer that it is about. */
  transfer?: string;
  /** The changes that would put it right, where there are any. */
  fix?: Change[];
}

import type { Address } from "../address";
import type { Chain, PeerChain } from "../chains";
import type { Rule } from "./settings";

/** What a rule found. It is plain JSON: the spool, the audit log and `watch --json` hold it as it is. */
export interface Evidence {
  /** The same evidence always has the same key, and a key trips once. */
  key: string;
  rule: Rule;
  chain: Chain;
  /** Where a delivery claims to come from. */
  from: PeerChain | null;
  message: string;
  /** The first bad block (or slot), and its time in ISO 8601. */
  block: number;
  blockTime: string;
  transactionId: string | null;
  /** In tokens. */
  amount: string | null;
  recipient: Address | null;
  /** The delivery's id in the list of transfers. */
  transfer: string | null;
  /** Set on an unbacked delivery that had not been paid when it was found. */
  wasHeld?: true;
}

export interface Trip extends Evidence {
  /** When it tripped, in ISO 8601. */
  at: string;
  /** Whether it sent the armed pauses. */
  pauses: boolean;
}

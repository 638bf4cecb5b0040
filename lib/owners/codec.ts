import type { Address, Hex } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import type { Finding } from "@/lib/ntt/finding";
import type { Controller } from "./kinds";
import type { Action, Payload, WalletRequest } from "./payload";
import type { LegState, Tracking } from "./progress";

/** What a payload would do, read from its bytes alone. */
export interface Opened {
  calls: Call[];
  /** Why it must not be signed as verified, whatever its calls: a foreign delegatecall, gas refund fields. */
  hazards: string[];
}

export interface RequestCheck<P extends Payload> {
  payload: P;
  action: Action;
  request: WalletRequest;
  /** The Squads transaction index that the page shows. */
  index?: number;
  /** Whether the request is the one that the wallet returned, to which it may have added assertions. */
  signed?: boolean;
}

/** What a page and the HTTP API say of a payload, beside its calls. */
export interface PayloadFacts {
  /** Who sends it, and where it stands in line: "Safe, nonce 4". */
  title: string;
  /** What a hardware wallet shows, by label. */
  hashes?: Record<string, Hex>;
  addresses?: Record<string, Address>;
  /** Each download's label, with its query string. */
  downloads: Record<string, string>;
  /** More fields for the leg in the HTTP API. */
  json?: object;
}

/** The payload codec: decodes and checks with no chain access, in the browser too. `open` and `check` never throw. */
export interface PayloadCodec<P extends Payload = Payload> {
  open(payload: P): Opened;
  /** Why a wallet request is not exactly this action on this payload. Empty if it is. */
  check(options: RequestCheck<P>): string[];
  /** How many more requests the same action takes after this one, where it has several steps. */
  stepsAfter?(request: WalletRequest): number;
  facts(payload: P, tracking: Tracking): PayloadFacts;
  /**
   * Where votes are gathered. Those `on-chain` need the transaction to be created there first, under an index.
   * With null there is no vote: sending is signing, and the same calls may be sent in a transaction that we never see.
   */
  votes: "off-chain" | "on-chain" | null;
  /** Set where others approve it elsewhere, and their approval is handed in whole: "the guardians". */
  approvedBy?: string;
  /** The status of a leg that is waiting for nothing else. */
  whenFree: "ready" | "external";
  /** Why an undecided leg could execute without the console, and how to stop it. Null if it could not. */
  stillLive(leg: LegState): string | null;
  /** Set where each payload is bound to a nonce, which only one payload can use. */
  nonce?: { of(payload: P): number; with(payload: P, nonce: number): P };
  /** Set where the bytes alone say what their execution will be called, as `creditOf` names it. */
  ownCredit?(payload: P): string;
  /** Where a payload that was made with other tools does not fit its owner as last read. */
  mismatches?(payload: P, controller: Controller): Pick<Finding, "code" | "message">[];
}

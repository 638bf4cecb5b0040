import type { Address } from "../address";
import type { Chain, PeerChain } from "../chains";
import type { DesiredChain } from "../deployment";
import type { ChainState, Readings } from "../state";
import type { Change } from "./change";

/** `before` is null where the value is unset, or not known (offline, or straight from a decoder). */
export interface Setting<Name extends string, Value, After = Value> {
  kind: Name;
  chain: Chain;
  before: Value | null;
  after: After;
}

export interface ForPeer {
  peerChain: PeerChain;
}

export interface OnTransceiver {
  /** The registered address of the transceiver that the change is made on. */
  transceiver: Address;
}

/** Worst first. */
export const RISKS = ["permanent", "loosens", "neutral", "tightens"] as const;

export type Risk = (typeof RISKS)[number];

export const worstRisk = (risks: Risk[]): Risk => RISKS.find((risk) => risks.includes(risk)) ?? "neutral";

export interface Wording {
  /** What changes, in lower case and without the chain: "inbound from Solana". */
  subject: string;
  /** Null where the value was unset, or is not known. */
  before: string | null;
  after: string;
  note?: string;
}

export type JsonValue = string | number | boolean | null | Record<string, string | number | null>;

/** A field of one chain's section of the deployment file, as in "limits.outbound", and the value that it gets. */
export type FileEdit = [field: string, value: string | number | boolean];

/** A revert keeps a plan's order: a pause first, removals before the threshold that they move, and ownership last. */
export const UNDO_ORDER = { pause: 0, additions: 1, settings: 2, removals: 3, threshold: 4, unpause: 5, ownership: 6 };

/** Something to know before proposing, which the changes themselves do not say. */
export interface Remark {
  tone: "info" | "warn";
  message: string;
}

export interface RemarkContext {
  state: ChainState;
  /** The state after all the changes of the proposal. */
  end: ChainState;
  /** A remark that describes a proposed owner and who controls it. */
  introduceOwner(address: Address): Remark;
  isSingleKey(address: Address): boolean;
}

/** An address that a change gives control to. */
export interface Appointment {
  role: "owner" | "pauser" | "transceiver" | "signer";
  address: Address;
}

/** All that the console knows of one kind of change, apart from its bytes. */
export interface Kind<C extends Setting<string, unknown>> {
  /** What the chain holds now for the setting: the change's right `before`. */
  current(state: ChainState, change: C): C["before"] | C["after"] | null;
  /** The state after the change. */
  apply(state: ChainState, change: C): ChainState;
  /** The changes between two readings. `changed` drops those that `from` already holds, and fills in `before`. */
  diff(from: ChainState, to: ChainState, changed: (settings: C[]) => C[]): C[];
  /** Why the contracts could not make the change from this state, or null if they could. */
  fault(state: ChainState, change: C): string | null;
  /** The address that must make the change, or null where the chain does not expose it. */
  sender(state: ChainState, change: C): Address | null;
  /** The risk level. Where the state or the `before` is not known, it assumes the riskier case. */
  risk(change: C, state?: ChainState): Risk;
  describe(change: C, symbol: string): Wording;
  /** A `before` or an `after`, as `--json` and the HTTP API give it. */
  toJson(value: NonNullable<C["before"] | C["after"]>, change: C): JsonValue;
  /** The change that undoes it, or null where the contracts have none. */
  undo(change: C): Change | null;
  /** Where a chain's section of the file holds the setting. A field of its `console` section starts with "console.". */
  fileFields(change: C): string[];

  /** The change as an order, with no chain or value: "Pause transfers". By default, "Change the" and its subject. */
  headline?(change: C): string;
  /** What a one-off action must write to the file for the change not to show as drift. By default, nothing. */
  fileEdit?(change: C, desired: DesiredChain, state: ChainState): FileEdit | null;
  /** The address that the change gives control to. It is inspected on chain before anything is built. */
  appoints?(change: C): Appointment;
  remarks?(change: C, context: RemarkContext): Remark[];
  /** For a role: whom the file names for it. */
  holderInFile?(desired: DesiredChain): Address | undefined;
  /** Whether a state shows the change. By default, whether `current` equals `after`. */
  holds?(state: ChainState, change: C): boolean;
  /** False where no reading could confirm the change. */
  leavesTrace?(change: C): boolean;
  /** The change as a reviewer should read it. By default, with `current` as its `before`. */
  resolve?(state: ChainState, change: C): C;
  /** Names the setting, where another kind changes the same one. */
  setting?(change: C): string;
  /** Why the change is not valid between the changes before and after it. */
  orderFault?(state: ChainState, change: C, around: { previous?: Change; next?: Change }): string | null;
  /** Why the other chains' readings do not confirm the change. */
  verify?(change: C, readings: Readings): string | null;
  /** Its place in a revert. By default, `UNDO_ORDER.settings`. */
  undoOrder?(change: C): number;
}

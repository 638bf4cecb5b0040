import type { Address, Hex, UniversalAddress } from "../address";
import type { Amount } from "../amount";
import type { Chain, PeerChain } from "../chains";
import type { MinterScheme, RelayingFlags } from "../state";

/** `before` is null where the value is unset, or not known (offline, or straight from a decoder). */
interface Setting<Kind extends string, Value, After = Value> {
  kind: Kind;
  chain: Chain;
  before: Value | null;
  after: After;
}

interface ForPeer {
  peerChain: PeerChain;
}

interface OnTransceiver {
  /** The registered address of the transceiver that the change is made on. */
  transceiver: Address;
}

export interface PeerValue {
  address: UniversalAddress;
  /** Null only in a diff of two files, which do not hold decimals. */
  decimals: number | null;
}

export interface Implementation {
  /** An EVM implementation contract, or a Solana buffer. */
  address: Address;
  /** keccak256 of the EVM code, or sha256 of the Solana program. Null until read from the chain. */
  codeHash: Hex | null;
}

/**
 * The product's one vocabulary: plans, proposals, decoded transactions, alerts and audit entries all speak it.
 *
 * One call can make two changes. Setting a manager peer also sets that chain's inbound limit, so a `manager-peer`
 * is followed by an `inbound-limit` whenever the limit moves. Removing a transceiver can lower the threshold, and
 * moving EVM ownership moves the transceivers' too: `resolveChanges` lists the first as a `threshold` marked
 * `sideEffect`, for which encoders build no call.
 */
export type Change =
  | (Setting<"manager-peer", PeerValue> & ForPeer)
  | (Setting<"transceiver-peer", UniversalAddress> & ForPeer & OnTransceiver)
  | Setting<"outbound-limit", Amount>
  | (Setting<"inbound-limit", Amount> & ForPeer)
  | Setting<"paused", boolean>
  | (Setting<"threshold", number> & { sideEffect?: true })
  | Setting<"transceiver-add", never, Address>
  | (Setting<"transceiver-remove", Address, null> & { before: Address })
  | Setting<"pauser", Address>
  | (Setting<"transceiver-pauser", Address> & OnTransceiver)
  | Setting<"owner", Address>
  | Setting<"claim-owner", Address>
  | (Setting<"minter", Address> & { scheme: MinterScheme })
  | (Setting<"relaying", boolean> & ForPeer & OnTransceiver & { flag: keyof RelayingFlags })
  | (Setting<"broadcast", never, "id" | "peer"> & Partial<ForPeer> & OnTransceiver)
  | (Setting<"upgrade", Implementation> & { contract: Address })
  | Setting<"unrecognized", never, { target: Address; data: Hex; value: bigint; reason: string }>;

export type ChangeKind = Change["kind"];

export type ChangeOf<Kind extends ChangeKind> = Extract<Change, { kind: Kind }>;

export function peerChainOf(change: Change): PeerChain | undefined {
  return "peerChain" in change ? change.peerChain : undefined;
}

import { toUniversal, type Address, type Hex, type UniversalAddress } from "../address";
import type { Amount } from "../amount";
import { findTraits, type Chain, type PeerChain } from "../chains";

/** Evidence that a transfer step happened. One read from state has only the block of the reading. */
export interface Mark {
  block: number;
  /** Unix time. */
  time: number | null;
  transaction: string | null;
}

/** What identifies a VAA, together with its chain. */
export interface Publication {
  emitter: UniversalAddress;
  sequence: bigint;
}

interface Side {
  chain: Chain;
  amount?: Amount;
  /** As the receiving chain spells it. */
  recipient?: Address;
  /** The Unix time from which it can be released. */
  releaseAt?: number;
  /** Whether the rate limit delayed it. Absent where the chain no longer records that. */
  delayed?: boolean;
}

/** A transfer as the sending chain knows it. */
export interface Departure extends Side {
  /** The manager's sequence number, or on Solana the outbox item. */
  messageId: Hex;
  to?: PeerChain;
  sender?: Address;
  destinationManager?: UniversalAddress;
  digest?: Hex;
  published?: Publication[];
  /** The transceivers other than Wormhole's that are known to have sent it. */
  carriers?: UniversalAddress[];
  /** The tokens were locked or burned. On EVM it is set only if the transfer then queued. */
  taken?: Mark;
  sent?: Mark;
  cancelled?: Mark;
}

/** A transfer as the receiving chain knows it. With no mark, that chain was asked and has not seen it. */
export interface Arrival extends Side {
  /** The message's digest, or on Solana the inbox item. */
  key: string;
  from?: PeerChain;
  /** A transceiver attested it. */
  received?: Mark;
  /** Enough transceivers did. */
  redeemed?: Mark;
  delivered?: Mark;
}

/** Either side may be missing: the other chain may be unmanaged, unreadable, or not scanned that far back. */
export interface Transfer {
  departure?: Departure;
  arrival?: Arrival;
}

export const HELD = ["queued-outbound", "queued-inbound"] as const;
/** `sent`: the receiving chain has not been asked yet. `attesting`: it waits for more transceivers. */
export const UNDERWAY = ["sent", "in-transit", "attesting"] as const;
/** `untracked`: it went to a chain that the console does not read. */
export const FINISHED = ["delivered", "cancelled", "untracked"] as const;
export type Stage = (typeof HELD | typeof UNDERWAY | typeof FINISHED)[number];

/** `followed` lists the chains whose arrivals the console reads. */
export function stageOf({ departure, arrival }: Transfer, followed: readonly PeerChain[]): Stage {
  if (arrival?.delivered) return "delivered";
  if (arrival?.redeemed) return "queued-inbound";
  if (arrival?.received) return "attesting";
  if (departure?.cancelled) return "cancelled";
  if (!departure?.sent) return "queued-outbound";
  if (arrival) return "in-transit";
  return departure.to && followed.includes(departure.to) ? "sent" : "untracked";
}

/** Where the receiving manager keeps what it knows of a message. */
export function arrivalKey(message: { to: PeerChain; destinationManager: UniversalAddress; digest: Hex }): string {
  const { to, destinationManager, digest } = message;
  return findTraits(to)?.transfers.arrivalKey(destinationManager, digest) ?? digest;
}

/** The key under which a departure will arrive, once its message is known. */
export function expectedKey({ to, destinationManager, digest }: Partial<Departure> = {}): string | null {
  return to && destinationManager && digest ? arrivalKey({ to, destinationManager, digest }) : null;
}

export const messageIdOf = (sequence: bigint): Hex => toUniversal(`0x${sequence.toString(16)}`);

export function departureId({ chain, messageId }: { chain: PeerChain; messageId: Hex }): string {
  return `${chain}-${findTraits(chain)?.transfers.spellMessageId(messageId) ?? messageId}`;
}

export const arrivalId = ({ chain, key }: { chain: PeerChain; key: string }): string => `to-${chain}-${key}`;

/** A transfer's ids on its two chains. Either can be used to look it up. */
export function idsOf({ departure, arrival }: Transfer): { departureId: string | null; arrivalId: string | null } {
  const [chain, key] = arrival ? [arrival.chain, arrival.key] : [departure?.to, expectedKey(departure)];
  return {
    departureId: departure ? departureId(departure) : null,
    arrivalId: chain && key ? arrivalId({ chain, key }) : null,
  };
}

/** A transfer's main details. Each is null where neither chain records it. */
export interface Particulars {
  from: PeerChain | null;
  to: PeerChain | null;
  amount: Amount | null;
  recipient: Address | null;
}

export function particularsOf({ departure, arrival }: Transfer): Particulars {
  return {
    from: departure?.chain ?? arrival?.from ?? null,
    to: arrival?.chain ?? departure?.to ?? null,
    amount: arrival?.amount ?? departure?.amount ?? null,
    recipient: arrival?.recipient ?? departure?.recipient ?? null,
  };
}

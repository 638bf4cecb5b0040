import { toUniversal } from "../address";
import { spellingFault } from "../axelar";
import { traitsOf, type PeerChain } from "../chains";
import type { ChainState, Transceiver } from "../state";

/** How many of a receiving chain's transceivers can attest what another chain sends. */
export interface Attestations {
  /** Those whose peer is an enabled transceiver of the sender. */
  known: number;
  /** The different transceivers of the sender that those are peered with. */
  senders: number;
  /** The known ones, and those whose peers cannot be read but for which the sender has a transceiver to spare. */
  possible: number;
  /** Whether the route rests on peers that were read. One of an unknown kind may refuse any send, or attest anything. */
  verified: boolean;
}

export const neededBy = ({ threshold }: ChainState): number => Math.max(threshold, 1);

/** Whether one transceiver has another, on that chain, as its peer. */
export function isPeered(own: Transceiver, chain: PeerChain, other: Transceiver): boolean {
  return own.peers[chain] !== undefined && own.peers[chain] === toUniversal(other.emitter);
}

/** The sender's enabled transceiver whose messages a receiving one accepts. */
export function senderFor(from: ChainState, to: ChainState, receiver: Transceiver): Transceiver | undefined {
  const sender = from.transceivers.find((candidate) => isPeered(receiver, from.chain, candidate));
  if (sender === undefined || (sender.type !== "axelar" && receiver.type !== "axelar")) return sender;
  // Wormhole publishes to all. Axelar delivers only to the sender's own peer.
  const delivers = sender.type === receiver.type && isPeered(sender, to.chain, receiver);
  return delivers && spellingFault(receiver.axelar?.peers[from.chain], sender) === null ? sender : undefined;
}

/** An enabled transceiver that makes every send to a chain revert: Axelar's does, until it has that peer. */
export function refusesSends({ transceivers }: ChainState, to: PeerChain): Transceiver | undefined {
  return transceivers.find(({ type, peers }) => type === "axelar" && peers[to] === undefined);
}

export function attestationsOf(from: ChainState, to: ChainState): Attestations {
  const heard = to.transceivers.flatMap((receiver) => senderFor(from, to, receiver) ?? []);
  const unreadable = to.transceivers.filter(({ type, peers }) => type === "other" && !peers[from.chain]);
  // Another bridge cannot attest a Wormhole message, but a transceiver that was never read may turn out to be Wormhole's.
  const mayBeWormhole = unreadable.some(
    ({ address, unread }) => unread || traitsOf(to.chain).readings.isPlaceholder(address),
  );
  const spare = from.transceivers.filter(
    (sender) => !heard.includes(sender) && (mayBeWormhole || sender.type === "other"),
  );
  const hasUnknown = [...from.transceivers, ...to.transceivers].some(({ type, unread }) => type === "other" && !unread);
  return {
    known: heard.length,
    senders: new Set(heard).size,
    possible: heard.length + Math.min(unreadable.length, spare.length),
    verified: heard.length >= neededBy(to) && !hasUnknown,
  };
}

/** Why a chain cannot attest another's transfers often enough, as a clause. */
export function whyTooFew(from: ChainState, to: ChainState): string {
  const [sent, needed] = [from.transceivers.length, neededBy(to)];
  const needs = `${to.chain} needs ${needed} ${needed === 1 ? "attestation" : "attestations"}, but`;
  if (sent < needed)
    return `${needs} ${from.chain} sends through ${sent} ${sent === 1 ? "transceiver" : "transceivers"}`;
  const { possible } = attestationsOf(from, to);
  const which = possible === 0 ? "none of its transceivers is" : `only ${possible} of its transceivers can be`;
  return `${needs} ${which} peered with an enabled one on ${from.chain}`;
}

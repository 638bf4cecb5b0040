import { toUniversal } from "../address";
import { traitsOf } from "../chains";
import type { ChainState, Transceiver } from "../state";

/** How many of a receiving chain's transceivers can attest what another chain sends. */
export interface Attestations {
  /** Those whose peer is an enabled transceiver of the sender. */
  known: number;
  /** The different transceivers of the sender that those are peered with. */
  senders: number;
  /** The known ones, and those whose peers cannot be read but for which the sender has a transceiver to spare. */
  possible: number;
}

export function attestationsOf(from: ChainState, to: ChainState): Attestations {
  const senderOf = ({ peers }: Transceiver): Transceiver | undefined =>
    peers[from.chain] && from.transceivers.find(({ emitter }) => toUniversal(emitter) === peers[from.chain]);
  const heard = to.transceivers.flatMap((receiver) => senderOf(receiver) ?? []);
  const unreadable = to.transceivers.filter(({ type, peers }) => type === "other" && !peers[from.chain]);
  // Another bridge cannot attest a Wormhole message, but a transceiver that was never read may turn out to be Wormhole's.
  const mayBeWormhole = unreadable.some(
    ({ address, unread }) => unread || traitsOf(to.chain).readings.isPlaceholder(address),
  );
  const spare = from.transceivers.filter(
    (sender) => !heard.includes(sender) && (mayBeWormhole || sender.type === "other"),
  );
  return {
    known: heard.length,
    senders: new Set(heard).size,
    possible: heard.length + Math.min(unreadable.length, spare.length),
  };
}

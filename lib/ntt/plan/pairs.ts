import { toUniversal } from "../address";
import type { Change } from "../changes/change";
import { isPeered, neededBy, refusesSends } from "../checks/attestations";
import type { DesiredChain } from "../deployment";
import type { ChainState, Transceiver } from "../state";
import { findTransceiver, listedTransceivers, namedTransceivers } from "../transceivers";

/** One end of a route. */
export interface End {
  state: ChainState;
  desired: DesiredChain;
}

/**
 * Gives each of the file's transceivers that lacks a right peer a partner of its own kind at the other end: the one
 * that already points back at it, or else the first that is free in the file's order. Two never share one, which would
 * add no safety. One whose peer is set and wrong comes last, so that the plan can say why it is stuck.
 */
export function partners(here: End, there: End): Map<Transceiver, Transceiver> {
  const readable = ({ state, desired }: End): Transceiver[] =>
    listedTransceivers(state, desired).filter(({ type }) => type !== "other");
  const [own, others] = [readable(here), readable(there)];
  const { chain } = there.state;
  const free = new Set(others.filter((other) => !own.some((mine) => isPeered(mine, chain, other))));
  const open = own.filter((mine) => !others.some((other) => isPeered(mine, chain, other)));
  const found = new Map<Transceiver, Transceiver>();
  const match = (fits: (mine: Transceiver, other: Transceiver) => boolean): void => {
    for (const mine of open.filter((item) => !found.has(item))) {
      const partner = [...free].find((other) => other.type === mine.type && fits(mine, other));
      if (partner && free.delete(partner)) found.set(mine, partner);
    }
  };
  match((mine, other) => !mine.peers[chain] && isPeered(other, here.state.chain, mine));
  match((mine) => !mine.peers[chain]);
  match(() => true);
  return found;
}

/** The change that gives a transceiver its peer, or why there is none, as a clause. */
export function peerChange(here: End, there: End, [mine, partner]: [Transceiver, Transceiver]): Change | string {
  const [{ chain }, { chain: peerChain }] = [here.state, there.state];
  const [before = null, after] = [mine.peers[peerChain], toUniversal(partner.emitter)];
  const change = { kind: "transceiver-peer", chain, peerChain, transceiver: mine.address, before, after } as const;
  if (mine.type !== "axelar") return change;
  const chainName = partner.axelar?.name;
  if (chainName) return { ...change, axelar: { chainName, address: partner.address } };
  return `Axelar's name for ${peerChain} is not known. Give it as console.chains.${peerChain}.axelarName`;
}

/** The peers that one end's enabled transceivers lack for the other, or why one cannot be built. */
export function transceiverPeers(here: End, there: End): Change[] | string {
  const pairs = [...partners(here, there)].filter(([mine]) => findTransceiver(here.state, mine.address));
  const changes = pairs.map((pair) => peerChange(here, there, pair));
  return changes.find((change) => typeof change === "string") ?? changes.filter((change) => typeof change !== "string");
}

/** Why a new route would not deliver in both directions, as a clause. `here` has its transceivers' peers. */
export function openingFault(here: End, there: End): string | null {
  const refusing = refusesSends(here.state, there.state.chain);
  if (refusing) return `the Axelar transceiver ${refusing.address} has no partner there, and would refuse every send`;
  const tooFew = ({ state, desired }: End, { state: to }: End): string | null => {
    const coming = namedTransceivers(desired).filter((address) => !findTransceiver(state, address));
    const count = state.transceivers.length + coming.length;
    return count < neededBy(to)
      ? `${to.chain} needs ${to.threshold} attestations, but ${state.chain} sends through ${count}`
      : null;
  };
  return tooFew(here, there) ?? tooFew(there, here);
}

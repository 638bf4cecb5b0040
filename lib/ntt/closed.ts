import type { UniversalAddress } from "./address";
import type { PeerChain } from "./chains";
import { entriesOf, type ChainState } from "./state";

/** A peer cannot be unset, so a route is closed by pointing it at an address where no manager can be. */
export const CLOSED_PEER: UniversalAddress = `0x${"dead".padStart(64, "0")}`;

/** Whether no manager can be at this address. Other tools close a route with 0x01, or with all ones. */
export const isClosedPeer = (address: UniversalAddress): boolean => /^0x(0{60}|(0{24}|f{24})f{40}$)/.test(address);

/** The chains for which the manager has a peer that is not closed. */
export function openPeers({ peers }: ChainState): PeerChain[] {
  return entriesOf(peers).flatMap(([chain, { address }]) => (isClosedPeer(address) ? [] : [chain]));
}

/** What closing does not do, for whoever is about to close a route or to sign it. */
export const sendsAreLost = (peer: string): string =>
  `No contract can refuse a send to ${peer}: it still succeeds, and its tokens are lost for good.`;

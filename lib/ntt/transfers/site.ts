import type { Address, UniversalAddress } from "../address";
import { traitsOf, type Chain, type Network } from "../chains";
import { entriesOf, type ByPeer, type ChainState, type Mode } from "../state";

/** As much of one chain's deployment as building a transfer's calls takes. The browser gets it with the page. */
export interface Site {
  network: Network;
  chain: Chain;
  manager: Address;
  version: string;
  mode: Mode;
  token: Address;
  peers: ByPeer<UniversalAddress>;
  /** The enabled Wormhole transceivers. */
  transceivers: { address: Address; peers: ByPeer<UniversalAddress> }[];
  /** The rest is Solana's alone. */
  tokenProgram: Address | null;
  minter: Address | null;
  core: Address | null;
}

export type Sites = ByPeer<Site>;

export function siteOf(state: ChainState): Site {
  const { network, chain, manager, version, mode, token } = state;
  return {
    ...{ network, chain, manager, version, mode },
    token: token.address,
    peers: Object.fromEntries(entriesOf(state.peers).map(([peer, { address }]) => [peer, address])),
    transceivers: state.transceivers.flatMap(({ type, address, peers }) =>
      type === "wormhole" ? { address, peers } : [],
    ),
    tokenProgram: token.program,
    minter: token.minting?.minter ?? null,
    core: traitsOf(chain).readings.coreBridge(state),
  };
}

/** From the last reading of each chain, however old: a trial run comes before anything is signed. */
export function sitesOf(last: Partial<Record<Chain, { state: ChainState }>>): Sites {
  return Object.fromEntries(entriesOf(last).map(([chain, { state }]) => [chain, siteOf(state)]));
}

import type { Address, UniversalAddress } from "../address";
import { traitsOf, type Chain, type Network } from "../chains";
import { entriesOf, type ByPeer, type ChainState, type Mode } from "../state";

/** The chain context: the part of a deployment needed to build a transfer's calls. It is sent with the page. */
export interface ChainContext {
  network: Network;
  chain: Chain;
  manager: Address;
  version: string;
  mode: Mode;
  token: Address;
  peers: ByPeer<UniversalAddress>;
  /** The enabled Wormhole transceivers. */
  transceivers: { address: Address; peers: ByPeer<UniversalAddress> }[];
  /** The remaining fields apply only to Solana. */
  tokenProgram: Address | null;
  minter: Address | null;
  core: Address | null;
}

export type ChainContexts = ByPeer<ChainContext>;

export function chainContextOf(state: ChainState): ChainContext {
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

/** Uses each chain's last reading, however old. That is safe, as every transaction is simulated before signing. */
export function chainContextsOf(last: Partial<Record<Chain, { state: ChainState }>>): ChainContexts {
  return Object.fromEntries(entriesOf(last).map(([chain, { state }]) => [chain, chainContextOf(state)]));
}

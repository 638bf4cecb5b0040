import type { Address } from "../address";
import type { Amount } from "../amount";
import { platformOf } from "../chains";
import type { Change, ChangeOf } from "./change";
import { capacityAfter, trimLimit } from "../limits";
import { findTransceiver } from "../sender";
import type { ChainState, RateLimit, Transceiver } from "../state";

/** A role given to the zero address is held by nobody. */
export function holderOf(address: Address): Address | null {
  return /^0x0+$/.test(address) ? null : address;
}

/** What the chain holds now for the setting that a change is made to: the change's right `before`. */
export function currentValue(state: ChainState, change: Change): Change["before"] {
  switch (change.kind) {
    case "manager-peer":
      return state.peers[change.peerChain] ?? null;
    case "transceiver-peer":
      return findTransceiver(state, change.transceiver)?.peers[change.peerChain] ?? null;
    case "outbound-limit":
      return state.outbound.limit;
    case "inbound-limit":
      return state.inbound[change.peerChain]?.limit ?? null;
    case "paused":
      return state.paused;
    case "threshold":
      return state.threshold;
    case "transceiver-add":
      return findTransceiver(state, change.after)?.address ?? null;
    case "transceiver-remove":
      return findTransceiver(state, change.before)?.address ?? null;
    case "pauser":
      return state.pauser;
    case "transceiver-pauser":
      return findTransceiver(state, change.transceiver)?.pauser ?? null;
    case "owner":
    case "claim-owner":
      return state.owner;
    case "minter":
      return state.token.minting?.minter ?? null;
    case "relaying": {
      const relaying = findTransceiver(state, change.transceiver)?.relaying;
      return relaying ? (relaying[change.peerChain]?.[change.flag] ?? false) : null;
    }
    case "upgrade": {
      const contract = change.contract === state.manager ? state : findTransceiver(state, change.contract);
      return contract?.implementation ? { address: contract.implementation, codeHash: null } : null;
    }
    case "broadcast":
    case "unrecognized":
      return null;
  }
}

function withLimit(state: ChainState, old: RateLimit | undefined, amount: Amount): RateLimit {
  const limit = trimLimit(state.chain, amount, state.token.decimals);
  if (old === undefined) return { limit, capacity: limit };
  return { limit, capacity: state.rateLimitSeconds === 0 ? old.capacity : capacityAfter(old, limit) };
}

function withTransceiver(state: ChainState, address: Address, edit: (old: Transceiver) => Partial<Transceiver>) {
  const transceivers = state.transceivers.map((old) => (old.address === address ? { ...old, ...edit(old) } : old));
  return { ...state, transceivers };
}

function withOwner(state: ChainState, owner: Address): ChainState {
  return { ...state, owner, pendingOwner: null, transceivers: state.transceivers.map((old) => ({ ...old, owner })) };
}

function withRelaying(old: Transceiver, { peerChain, flag, after }: ChangeOf<"relaying">): Partial<Transceiver> {
  if (old.relaying === null) return {};
  const { [peerChain]: before, ...others } = old.relaying;
  const flags = { evmChain: false, standard: false, special: false, ...before, [flag]: after };
  return { relaying: Object.values(flags).includes(true) ? { ...others, [peerChain]: flags } : others };
}

function withMinter(state: ChainState, { scheme, after }: ChangeOf<"minter">): ChainState {
  const old = state.token.minting;
  const toManager = after === state.manager;
  const admin = old?.admin ?? null;
  const minting =
    scheme === "minter-role"
      ? { scheme, admin, minter: null, managerCanMint: toManager || old?.managerCanMint === true }
      : { scheme, admin, minter: after, managerCanMint: toManager };
  return { ...state, token: { ...state.token, minting } };
}

/** A transceiver that has not been read yet. Nothing is known of it until the chain is read again. */
function unreadTransceiver(address: Address, owner: Address): Transceiver {
  const unknown = { pauser: null, version: null, implementation: null, relaying: null };
  return { address, emitter: address, type: "other", owner, peers: {}, ...unknown };
}

/** The state after one change. */
export function step(state: ChainState, change: Change): ChainState {
  const onSolana = platformOf(state.chain) === "solana";
  switch (change.kind) {
    case "manager-peer": {
      const peer = { address: change.after.address, decimals: change.after.decimals ?? 0 };
      return { ...state, peers: { ...state.peers, [change.peerChain]: peer } };
    }
    case "transceiver-peer":
      return withTransceiver(state, change.transceiver, ({ peers }) => ({
        peers: { ...peers, [change.peerChain]: change.after },
      }));
    case "outbound-limit":
      return { ...state, outbound: withLimit(state, state.outbound, change.after) };
    case "inbound-limit": {
      const limit = withLimit(state, state.inbound[change.peerChain], change.after);
      return { ...state, inbound: { ...state.inbound, [change.peerChain]: limit } };
    }
    case "paused":
      return { ...state, paused: change.after };
    case "threshold":
      return { ...state, threshold: change.after };
    case "transceiver-add": {
      if (findTransceiver(state, change.after) !== null) return state;
      const transceivers = [...state.transceivers, unreadTransceiver(change.after, state.owner)];
      return { ...state, transceivers, threshold: Math.max(state.threshold, 1) };
    }
    case "transceiver-remove": {
      const transceivers = state.transceivers.filter(({ address }) => address !== change.before);
      return { ...state, transceivers, threshold: Math.min(state.threshold, Math.max(transceivers.length, 1)) };
    }
    case "pauser":
      return { ...state, pauser: holderOf(change.after) };
    case "transceiver-pauser":
      return withTransceiver(state, change.transceiver, () => ({ pauser: holderOf(change.after) }));
    case "owner":
      return onSolana ? { ...state, pendingOwner: change.after } : withOwner(state, change.after);
    case "claim-owner": {
      const program = state.program && { ...state.program, upgradeAuthority: change.after };
      return { ...withOwner(state, change.after), program };
    }
    case "minter":
      return withMinter(state, change);
    case "relaying":
      return withTransceiver(state, change.transceiver, (old) => withRelaying(old, change));
    case "upgrade": {
      // A Solana upgrade copies the buffer into the same program-data account.
      if (onSolana) return state;
      const implementation = change.after.address;
      if (change.contract === state.manager) return { ...state, implementation };
      return withTransceiver(state, change.contract, () => ({ implementation }));
    }
    case "broadcast":
    case "unrecognized":
      return state;
  }
}

import type { Address } from "../address";
import { resolveChanges, unappliedChanges } from "./apply";
import type { Change } from "./change";
import { findTransceiver } from "../sender";
import { entriesOf, type ChainState, type RelayingFlags, type Transceiver } from "../state";

const NOBODY: Address = `0x${"0".repeat(40)}`;
const FLAGS: (keyof RelayingFlags)[] = ["evmChain", "standard", "special"];

function transceiverSettings(from: ChainState, to: Transceiver): Change[] {
  const on = { chain: from.chain, transceiver: to.address, before: null };
  const relayed = entriesOf({ ...findTransceiver(from, to.address)?.relaying, ...to.relaying });
  const implementation = to.implementation && { address: to.implementation, codeHash: null };
  return [
    ...entriesOf(to.peers).map(([peerChain, after]): Change => ({ kind: "transceiver-peer", ...on, peerChain, after })),
    { kind: "transceiver-pauser", ...on, after: to.pauser ?? NOBODY },
    ...(to.relaying === null ? [] : relayed).flatMap(([peerChain]) =>
      FLAGS.map((flag): Change => ({
        kind: "relaying",
        ...on,
        peerChain,
        flag,
        after: to.relaying?.[peerChain]?.[flag] ?? false,
      })),
    ),
    ...(implementation && findTransceiver(from, to.address)?.implementation
      ? [{ kind: "upgrade", chain: from.chain, contract: to.address, before: null, after: implementation } as const]
      : []),
  ];
}

function ownership(from: ChainState, to: ChainState): Change[] {
  const on = { chain: to.chain, before: null };
  const changes: Change[] = [];
  const cancelled = from.pendingOwner !== null && to.pendingOwner === null;
  if (to.owner !== from.owner || cancelled)
    changes.push({ kind: to.program ? "claim-owner" : "owner", ...on, after: to.owner });
  if (to.pendingOwner !== null && to.pendingOwner !== from.pendingOwner)
    changes.push({ kind: "owner", ...on, after: to.pendingOwner });
  return changes;
}

function minting(from: ChainState, to: ChainState): Change[] {
  const [was, now] = [from.token.minting, to.token.minting];
  if (!was || !now || (was.minter === now.minter && was.managerCanMint === now.managerCanMint)) return [];
  const gained = now.managerCanMint && !was.managerCanMint;
  const before = was.minter ?? (was.managerCanMint ? from.manager : null);
  return [
    {
      kind: "minter",
      chain: to.chain,
      scheme: now.scheme,
      before,
      after: gained ? to.manager : (now.minter ?? NOBODY),
    },
  ];
}

/** The changes that lead from one reading of a chain to another. Capacity, supply and balances are not settings. */
export function diffStates(from: ChainState, to: ChainState): Change[] {
  const on = { chain: to.chain, before: null };
  const zero = { units: 0n, decimals: to.token.decimals };
  const missingFrom = (state: ChainState) => (item: Transceiver) => findTransceiver(state, item.address) === null;
  const settings: Change[] = [
    { kind: "paused", ...on, after: to.paused },
    { kind: "outbound-limit", ...on, after: to.outbound.limit },
    ...entriesOf(to.peers).map(([peerChain, after]): Change => ({ kind: "manager-peer", ...on, peerChain, after })),
    ...entriesOf({ ...from.inbound, ...to.inbound }).map(([peerChain]): Change => ({
      kind: "inbound-limit",
      ...on,
      peerChain,
      after: to.inbound[peerChain]?.limit ?? zero,
    })),
    ...to.transceivers.flatMap((transceiver) => transceiverSettings(from, transceiver)),
    { kind: "threshold", ...on, after: to.threshold },
    { kind: "pauser", ...on, after: to.pauser ?? NOBODY },
  ];
  if (from.implementation && to.implementation) {
    settings.push({
      kind: "upgrade",
      ...on,
      contract: to.manager,
      after: { address: to.implementation, codeHash: null },
    });
  }
  // Each is resolved alone, so that its `before` is the first reading's and no side effect is counted twice.
  const resolved = (changes: Change[]): Change[] => changes.flatMap((change) => resolveChanges(from, [change]));
  return [
    ...to.transceivers
      .filter(missingFrom(from))
      .map(({ address }): Change => ({ kind: "transceiver-add", ...on, after: address })),
    ...from.transceivers
      .filter(missingFrom(to))
      .map(({ address }): Change => ({ kind: "transceiver-remove", chain: to.chain, before: address, after: null })),
    ...resolved(unappliedChanges(from, settings)),
    ...minting(from, to),
    ...resolved(ownership(from, to)),
  ];
}

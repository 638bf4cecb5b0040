import { encodeFunctionData, isAddress, zeroAddress } from "viem";
import { ZERO_UNIVERSAL, type Address, type Hex, type UniversalAddress } from "@/lib/ntt/address";
import { compareAmounts, displayAmount, type Amount } from "@/lib/ntt/amount";
import type { CallGroup, EvmCall } from "@/lib/ntt/call";
import { platformOf, wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import { senderOf, step, type Change, type ChangeOf } from "@/lib/ntt/changes/change";
import { limitDecimals, limitFault, trimLimit } from "@/lib/ntt/limits";
import { UserError } from "@/lib/ntt/problem";
import { findTransceiver } from "@/lib/ntt/transceivers";
import type { ChainState, Transceiver } from "@/lib/ntt/state";
import { managerAbi, MINTER_ROLE, relayingSetters, tokenAbi, transceiverAbi } from "../abi";
import { assertKnownVersion } from "../version";

/** The state that the calls so far would leave, and the transceivers they add, of which nothing has been read. */
interface Context {
  state: ChainState;
  added: Set<Address>;
}

const MAX_CHAIN_ID = 0xffff;
const MAX_DECIMALS = 0xff;

function refuse({ chain }: ChainState, message: string): never {
  throw new UserError([{ path: `chains.${chain}`, message }]);
}

const isBetween = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most;

function call(to: Address, data: Hex, value = 0n): EvmCall {
  return { platform: "evm", to: to as Hex, value, data };
}

function account(state: ChainState, address: Address, role: string): Hex {
  if (!isAddress(address)) refuse(state, `The ${role} "${address}" is not an EVM address, or its checksum is wrong.`);
  return address;
}

function nonZero(state: ChainState, address: Address, role: string): Hex {
  if (address === zeroAddress) refuse(state, `The ${role} cannot be the zero address.`);
  return account(state, address, role);
}

function peerId(state: ChainState, peerChain: PeerChain): number {
  const id = wormholeChainId(peerChain);
  if (!isBetween(id, 1, MAX_CHAIN_ID)) refuse(state, `${peerChain} is not a Wormhole chain id, from 1 to 65535.`);
  if (id === wormholeChainId(state.chain)) refuse(state, `${state.chain} cannot be its own peer.`);
  return id;
}

function peerAddress(state: ChainState, peerChain: PeerChain, address: UniversalAddress): Hex {
  if (!/^0x[0-9a-f]{64}$/.test(address)) refuse(state, `The peer for ${peerChain}, "${address}", is not 32 bytes.`);
  if (address === ZERO_UNIVERSAL) refuse(state, `The peer for ${peerChain} cannot be the zero address.`);
  if (platformOf(peerChain) === "evm" && BigInt(address) >> 160n !== 0n) {
    refuse(state, `The peer for ${peerChain}, ${address}, is not an EVM address: it must start with 12 zero bytes.`);
  }
  return address;
}

function limitUnits(state: ChainState, amount: Amount): bigint {
  const { chain, token } = state;
  const fault = limitFault(chain, amount, token.decimals);
  if (fault !== null) refuse(state, fault);
  const kept = trimLimit(chain, amount, token.decimals);
  if (compareAmounts(kept, amount) === 0) return kept.units;
  return refuse(
    state,
    `${chain} keeps ${limitDecimals(chain, token.decimals)} decimals of a limit, so it would cut ` +
      `${displayAmount(amount)} to ${displayAmount(kept)}. Write that instead.`,
  );
}

function enabled(state: ChainState, address: Address): Transceiver {
  return findTransceiver(state, address) ?? refuse(state, `${address} is not an enabled transceiver.`);
}

function setPeer(state: ChainState, { peerChain, after }: ChangeOf<"manager-peer">, limit?: Amount): EvmCall {
  if (after.decimals === null || !isBetween(after.decimals, 1, MAX_DECIMALS)) {
    refuse(state, `The peer for ${peerChain} needs its token's decimals, from 1 to 255.`);
  }
  // `setPeer` always overwrites the inbound limit, so the present one has to be repeated.
  const units = limit ? limitUnits(state, limit) : (state.inbound[peerChain]?.limit.units ?? 0n);
  const args = [peerId(state, peerChain), peerAddress(state, peerChain, after.address), after.decimals, units] as const;
  return call(state.manager, encodeFunctionData({ abi: managerAbi, functionName: "setPeer", args }));
}

function setWormholePeer({ state, added }: Context, change: ChangeOf<"transceiver-peer">): EvmCall {
  const { peerChain, after } = change;
  const { address, type, peers } = enabled(state, change.transceiver);
  if (type !== "wormhole" && !added.has(address)) refuse(state, `${address} is not a Wormhole transceiver.`);
  if (peers[peerChain] !== undefined) {
    refuse(state, `The transceiver's peer for ${peerChain} can be set only once. To change it, add a new transceiver.`);
  }
  const args = [peerId(state, peerChain), peerAddress(state, peerChain, after)] as const;
  const data = encodeFunctionData({ abi: transceiverAbi, functionName: "setWormholePeer", args });
  return call(address, data, state.messageFee);
}

function setRelaying({ state, added }: Context, change: ChangeOf<"relaying">): EvmCall {
  const { address, relaying } = enabled(state, change.transceiver);
  if (relaying === null && !added.has(address)) {
    refuse(state, `The transceiver ${address} has no relaying flags: newer versions leave delivery to the Executor.`);
  }
  const args = [peerId(state, change.peerChain), change.after] as const;
  return call(address, encodeFunctionData({ abi: transceiverAbi, functionName: relayingSetters[change.flag], args }));
}

function setMinter(state: ChainState, { scheme, after }: ChangeOf<"minter">): EvmCall {
  if (scheme !== state.token.minting?.scheme) refuse(state, `The token does not appoint minters by "${scheme}".`);
  const minter = nonZero(state, after, "minter");
  const data =
    scheme === "minter-role"
      ? encodeFunctionData({ abi: tokenAbi, functionName: "grantRole", args: [MINTER_ROLE, minter] })
      : encodeFunctionData({ abi: tokenAbi, functionName: "setMinter", args: [minter] });
  return call(state.token.address, data);
}

function newOwner(state: ChainState, address: Address): Hex {
  const own = [state.manager, state.token.address, ...state.transceivers.map((item) => item.address)];
  if (own.some((contract) => contract.toLowerCase() === address.toLowerCase())) {
    refuse(state, `${address} is one of the deployment's own contracts. As the owner it could never act.`);
  }
  return nonZero(state, address, "owner");
}

function callFor(context: Context, change: Change): EvmCall {
  const { state } = context;
  const abi = managerAbi;
  const onManager = (data: Hex): EvmCall => call(state.manager, data);
  const withAddress = (
    to: Address,
    functionName: "setTransceiver" | "removeTransceiver" | "transferPauserCapability" | "transferOwnership" | "upgrade",
    address: Hex,
  ): EvmCall => call(to, encodeFunctionData({ abi, functionName, args: [address] }));

  switch (change.kind) {
    case "manager-peer":
      return setPeer(state, change);
    case "transceiver-peer":
      return setWormholePeer(context, change);
    case "outbound-limit": {
      const args = [limitUnits(state, change.after)] as const;
      return onManager(encodeFunctionData({ abi, functionName: "setOutboundLimit", args }));
    }
    case "inbound-limit": {
      const args = [limitUnits(state, change.after), peerId(state, change.peerChain)] as const;
      return onManager(encodeFunctionData({ abi, functionName: "setInboundLimit", args }));
    }
    case "paused":
      // Not checked against the state: a pause may be signed long before it is needed.
      return onManager(encodeFunctionData({ abi, functionName: change.after ? "pause" : "unpause" }));
    case "threshold":
      if (!isBetween(change.after, 1, state.transceivers.length)) {
        refuse(state, `The threshold must be from 1 to ${state.transceivers.length}, the enabled transceivers.`);
      }
      return onManager(encodeFunctionData({ abi, functionName: "setThreshold", args: [change.after] }));
    case "transceiver-add":
      if (findTransceiver(state, change.after)) refuse(state, `The transceiver ${change.after} is enabled already.`);
      return withAddress(state.manager, "setTransceiver", nonZero(state, change.after, "transceiver"));
    case "transceiver-remove": {
      const { address } = enabled(state, change.before);
      if (state.transceivers.length === 1) refuse(state, "The last transceiver cannot be removed. Add another first.");
      return withAddress(state.manager, "removeTransceiver", account(state, address, "transceiver"));
    }
    case "pauser":
    case "transceiver-pauser": {
      const to = change.kind === "pauser" ? state.manager : enabled(state, change.transceiver).address;
      return withAddress(to, "transferPauserCapability", account(state, change.after, "pauser"));
    }
    case "owner":
      return withAddress(state.manager, "transferOwnership", newOwner(state, change.after));
    case "minter":
      return setMinter(state, change);
    case "relaying":
      return setRelaying(context, change);
    case "upgrade": {
      const to = change.contract === state.manager ? state.manager : enabled(state, change.contract).address;
      return withAddress(to, "upgrade", nonZero(state, change.after.address, "implementation"));
    }
    case "claim-owner":
      return refuse(state, "On EVM chains ownership moves in one step, so there is nothing to claim.");
    case "broadcast":
      return refuse(state, "An EVM transceiver broadcasts by itself, when it is deployed and when a peer is set.");
    case "unrecognized":
      return refuse(state, "An unrecognised call cannot be built.");
  }
}

/** The chain whose route a change is a part of. Those parts land together. */
function routeOf(change: Change | undefined): PeerChain | null {
  const kind = change?.kind;
  const isPart = kind === "manager-peer" || kind === "inbound-limit" || kind === "transceiver-peer";
  return change && isPart ? change.peerChain : null;
}

/** Whether one `setPeer` makes both changes. */
function sharesCall(peer: Change | undefined, limit: Change | undefined): boolean {
  return peer?.kind === "manager-peer" && limit?.kind === "inbound-limit" && peer.peerChain === limit.peerChain;
}

export function encode(changes: Change[], initial: ChainState): CallGroup[] {
  assertKnownVersion(initial.chain, initial.version);
  const context: Context = { state: initial, added: new Set() };
  const groups: CallGroup[] = [];
  let ownerMoved = false;

  for (const [i, change] of changes.entries()) {
    const { state } = context;
    const [previous, next, last] = [changes[i - 1], changes[i + 1], groups.at(-1)];
    if (change.chain !== state.chain) refuse(state, `A change for ${change.chain} cannot be made on ${state.chain}.`);
    // The token's admin does not move with the manager's owner.
    if (ownerMoved && change.kind !== "minter") {
      refuse(state, "The change of owner must come last: after it, the present owner can make no other call.");
    }

    if ((change.kind === "threshold" && change.sideEffect) || sharesCall(previous, change)) {
      last?.changes.push(change);
    } else {
      const limit = next?.kind === "inbound-limit" && sharesCall(change, next) ? next.after : undefined;
      const made = change.kind === "manager-peer" ? setPeer(state, change, limit) : callFor(context, change);
      const sender =
        senderOf(state, change) ?? refuse(state, `The contracts do not tell who may make the ${change.kind} change.`);
      const joins = last?.sender === sender && routeOf(change) !== null && routeOf(change) === routeOf(previous);
      const group: CallGroup = joins ? last : { changes: [], calls: [], sender, cost: 0n };
      if (!joins) groups.push(group);
      group.changes.push(change);
      group.calls.push(made);
      group.cost += made.value;
    }

    if (change.kind === "transceiver-add") context.added.add(change.after);
    ownerMoved ||= change.kind === "owner";
    context.state = step(state, change);
  }
  return groups;
}

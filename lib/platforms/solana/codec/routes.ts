import type { Address, UniversalAddress } from "@/lib/ntt/address";
import { rescale, type Amount } from "@/lib/ntt/amount";
import type { Contracts, SolanaCall } from "@/lib/ntt/call";
import { chainOfId, type PeerChain } from "@/lib/ntt/chains";
import type { ChangeOf } from "@/lib/ntt/changes/change";
import type { ChainState } from "@/lib/ntt/state";
import { pda } from "../addresses";
import { fromHex, toHex, uintBytes } from "../bytes";
import { anchorCall, chainBytes, pays, reads, signs, writes, type Caller } from "../calls";
import { SYSTEM_PROGRAM } from "../program-ids";
import { ACCOUNT_SIZE, rentOf } from "./cost";
import { checked, onManager, onTransceiver, type Entries, type Reason } from "./entry";
import { peerFault, programFault } from "./refusals";

export function setPeer(
  { manager, sender }: Caller,
  peer: { chain: PeerChain; address: UniversalAddress; limit: bigint; decimals: number },
): SolanaCall {
  const created = [pda.peer(manager, peer.chain), pda.inboxLimit(manager, peer.chain)].map(writes);
  return anchorCall(
    manager,
    "set_peer",
    [pays(sender), signs(sender), reads(pda.config(manager)), ...created, reads(SYSTEM_PROGRAM)],
    [chainBytes(peer.chain), fromHex(peer.address), uintBytes(peer.limit, 8), uintBytes(peer.decimals, 1)],
  );
}

export function setWormholePeer(
  { manager, sender }: Caller,
  { transceiver, chain, address }: { transceiver: Address; chain: PeerChain; address: UniversalAddress },
): SolanaCall {
  const peer = writes(pda.transceiverPeer(transceiver, chain));
  const accounts = [reads(pda.config(manager)), signs(sender), pays(sender), peer, reads(SYSTEM_PROGRAM)];
  return anchorCall(transceiver, "set_wormhole_peer", accounts, [chainBytes(chain), fromHex(address)]);
}

export function setOutboundLimit({ manager, sender }: Caller, limit: bigint): SolanaCall {
  const accounts = [reads(pda.config(manager)), signs(sender), writes(pda.outboxLimit(manager))];
  return anchorCall(manager, "set_outbound_limit", accounts, [uintBytes(limit, 8)]);
}

function setInboundLimit({ manager, sender }: Caller, chain: PeerChain, limit: bigint): SolanaCall {
  const accounts = [reads(pda.config(manager)), signs(sender), writes(pda.inboxLimit(manager, chain))];
  return anchorCall(manager, "set_inbound_limit", accounts, [uintBytes(limit, 8), chainBytes(chain)]);
}

function decimalsFault({ peerChain, after: { decimals } }: ChangeOf<"manager-peer">): Reason {
  if (decimals !== null && Number.isInteger(decimals) && decimals >= 0 && decimals <= 255) return null;
  return `the peer for ${peerChain} needs the decimals of the token on ${peerChain}, from 0 to 255.`;
}

const unitsOf = ({ token }: ChainState, amount: Amount | undefined): bigint =>
  amount === undefined ? 0n : checked(rescale(amount, token.decimals)).units;

const amountOf = ({ decimals }: Contracts, units: bigint): Amount => ({ units, decimals: decimals ?? 0 });

/** Peers and limits. */
export const routeEntries = {
  "manager-peer": {
    fault: (state, change) => decimalsFault(change) ?? peerFault(state, change.peerChain, change.after.address),
    encode: ({ peerChain: chain, after: { address, decimals } }, { state, caller, limit }) =>
      setPeer(caller, {
        chain,
        address,
        decimals: checked(decimals),
        limit: unitsOf(state, limit ?? state.inbound[chain]?.limit),
      }),
    decoders: [
      onManager("set_peer", ({ contracts, args, by }) => {
        const [chain, address] = [chainOfId(args.uint(2)), toHex(args.bytes(32))];
        const [limit, decimals] = [args.bigint(8), args.uint(1)];
        return {
          changes: [
            { kind: "manager-peer", peerChain: chain, after: { address, decimals } },
            { kind: "inbound-limit", peerChain: chain, after: amountOf(contracts, limit) },
          ],
          exact: setPeer(by(1), { chain, address, limit, decimals }),
        };
      }),
    ],
    cost: (state, { peerChain }) =>
      state.peers[peerChain] ? 0n : rentOf(state, ACCOUNT_SIZE.peer) + rentOf(state, ACCOUNT_SIZE.inboxLimit),
    account: (manager, { peerChain }) => pda.peer(manager, peerChain),
  },

  "transceiver-peer": {
    fault: (state, { transceiver, peerChain, after }) =>
      programFault(state, transceiver) ?? peerFault(state, peerChain, after),
    encode: ({ transceiver, peerChain: chain, after: address }, { caller }) =>
      setWormholePeer(caller, { transceiver, chain, address }),
    decoders: [
      onTransceiver("set_wormhole_peer", ({ call: { program: transceiver }, args, by }) => {
        const [chain, address] = [chainOfId(args.uint(2)), toHex(args.bytes(32))];
        return {
          changes: [{ kind: "transceiver-peer", peerChain: chain, transceiver, after: address }],
          exact: setWormholePeer(by(1), { transceiver, chain, address }),
        };
      }),
    ],
    cost: (state) => rentOf(state, ACCOUNT_SIZE.transceiverPeer),
    account: (transceiver, { peerChain }) => pda.transceiverPeer(transceiver, peerChain),
  },

  "outbound-limit": {
    encode: ({ after }, { state, caller }) => setOutboundLimit(caller, unitsOf(state, after)),
    decoders: [
      onManager("set_outbound_limit", ({ contracts, args, by }) => {
        const units = args.bigint(8);
        const exact = setOutboundLimit(by(1), units);
        return { changes: [{ kind: "outbound-limit", after: amountOf(contracts, units) }], exact };
      }),
    ],
  },

  "inbound-limit": {
    encode: ({ peerChain, after }, { state, caller }) => setInboundLimit(caller, peerChain, unitsOf(state, after)),
    decoders: [
      onManager("set_inbound_limit", ({ contracts, args, by }) => {
        const [units, chain] = [args.bigint(8), chainOfId(args.uint(2))];
        const exact = setInboundLimit(by(1), chain, units);
        return { changes: [{ kind: "inbound-limit", peerChain: chain, after: amountOf(contracts, units) }], exact };
      }),
    ],
    madeBy: ["set_inbound_limit", "set_peer"],
    account: (manager, { peerChain }) => pda.inboxLimit(manager, peerChain),
  },
} satisfies Partial<Entries>;

import { axelarPeerAddress, isHexAddress } from "@/lib/ntt/axelar";
import { chainOfId } from "@/lib/ntt/chains";
import type { RelayingFlags } from "@/lib/ntt/state";
import { knownTransceiver } from "@/lib/ntt/transceivers";
import { adminFunction, type Decoder, type Entries } from "./entry";
import { enabled, isBetween, limitUnits, peerAddress, peerId, refuse, withLimit } from "./values";

const MAX_DECIMALS = 0xff;

const setPeer = adminFunction("function setPeer(uint16 chainId, bytes32 peer, uint8 decimals, uint256 inboundLimit)");
const setWormholePeer = adminFunction("function setWormholePeer(uint16 chainId, bytes32 peer) payable");
const setAxelarChainId = adminFunction("function setAxelarChainId(uint16 chainId, string name, string peer)");
const setOutboundLimit = adminFunction("function setOutboundLimit(uint256 limit)");
const setInboundLimit = adminFunction("function setInboundLimit(uint256 limit, uint16 chainId)");
/** These three are gone in 1.3.1. */
const setFlag = {
  evmChain: adminFunction("function setIsWormholeEvmChain(uint16 chainId, bool on)"),
  standard: adminFunction("function setIsWormholeRelayingEnabled(uint16 chainId, bool on)"),
  special: adminFunction("function setIsSpecialRelayingEnabled(uint16 chainId, bool on)"),
};

const flagDecoder = (flag: keyof RelayingFlags): Decoder =>
  setFlag[flag].on("transceiver", ([id, after], { address: transceiver }) => [
    { kind: "relaying", transceiver, peerChain: chainOfId(id), flag, after },
  ]);

/** Peers, limits and relaying. */
export const routeEntries = {
  "manager-peer": {
    encode({ peerChain, after: { address, decimals } }, { state, limit }) {
      if (decimals === null || !isBetween(decimals, 1, MAX_DECIMALS)) {
        refuse(`The peer for ${peerChain} needs its token's decimals, from 1 to 255.`);
      }
      // `setPeer` always overwrites the inbound limit, so the present one has to be repeated.
      const units = limit ? limitUnits(state, limit) : (state.inbound[peerChain]?.limit.units ?? 0n);
      const args = [peerId(state, peerChain), peerAddress(peerChain, address), decimals, units] as const;
      return setPeer.call(state.manager, args);
    },
    decoders: [
      setPeer.on("manager", ([id, address, decimals, units], target) =>
        withLimit(target, units, (after) => [
          { kind: "manager-peer", peerChain: chainOfId(id), after: { address, decimals } },
          { kind: "inbound-limit", peerChain: chainOfId(id), after },
        ]),
      ),
    ],
  },

  "transceiver-peer": {
    encode({ transceiver, peerChain, after, axelar }, { state, added }) {
      const { address, type, peers, version } = knownTransceiver(state, transceiver) ?? enabled(state, transceiver);
      if (type !== (axelar ? "axelar" : "wormhole") && !added.has(address)) {
        refuse(`${address} is not ${axelar ? "an Axelar" : "a Wormhole"} transceiver.`);
      }
      if (peers[peerChain] !== undefined) {
        refuse(`The transceiver's peer for ${peerChain} can be set only once. To change it, add a new transceiver.`);
      }
      const args = [peerId(state, peerChain), peerAddress(peerChain, after)] as const;
      if (axelar) return setAxelarChainId.call(address, [args[0], axelar.chainName, axelar.address]);
      if (version?.startsWith("0.") && state.messageFee > 0n) {
        refuse(`The transceiver is NTT ${version}, which cannot pay Wormhole's fee to set a peer. Upgrade it first.`);
      }
      // Wormhole takes the exact message fee or reverts, so no more than that can leave with this call.
      return setWormholePeer.call(address, args, state.messageFee);
    },
    decoders: [
      setWormholePeer.on("transceiver", ([id, after], { address: transceiver }) => [
        { kind: "transceiver-peer", transceiver, peerChain: chainOfId(id), after },
      ]),
      setAxelarChainId.on("transceiver", ([id, chainName, address], { address: transceiver }) => {
        if (!/^[ -~]{1,64}$/.test(chainName) || !isHexAddress(address)) {
          return "It gives an Axelar transceiver a peer that is not a chain's name and an address.";
        }
        const axelar = { chainName, address };
        const after = axelarPeerAddress(axelar);
        return [{ kind: "transceiver-peer", transceiver, peerChain: chainOfId(id), after, axelar }];
      }),
    ],
  },

  "outbound-limit": {
    encode: ({ after }, { state }) => setOutboundLimit.call(state.manager, [limitUnits(state, after)]),
    decoders: [
      setOutboundLimit.on("manager", ([units], target) =>
        withLimit(target, units, (after) => [{ kind: "outbound-limit", after }]),
      ),
    ],
  },

  "inbound-limit": {
    encode: ({ peerChain, after }, { state }) =>
      setInboundLimit.call(state.manager, [limitUnits(state, after), peerId(state, peerChain)]),
    decoders: [
      setInboundLimit.on("manager", ([units, id], target) =>
        withLimit(target, units, (after) => [{ kind: "inbound-limit", peerChain: chainOfId(id), after }]),
      ),
    ],
    alsoMadeBy: "manager-peer",
  },

  relaying: {
    encode({ transceiver, peerChain, flag, after }, { state, added }) {
      const { address, relaying } = enabled(state, transceiver);
      if (relaying === null && !added.has(address)) {
        refuse(`The transceiver ${address} has no relaying flags: newer versions leave delivery to the Executor.`);
      }
      return setFlag[flag].call(address, [peerId(state, peerChain), after]);
    },
    decoders: [flagDecoder("evmChain"), flagDecoder("standard"), flagDecoder("special")],
  },
} satisfies Partial<Entries>;

import { decodeFunctionData, encodeFunctionData, type Abi, type EncodeFunctionDataParameters } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Amount } from "@/lib/ntt/amount";
import type { Call, Contracts, EvmCall } from "@/lib/ntt/call";
import { chainOfId, type Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { limitFault, trimLimit } from "@/lib/ntt/limits";
import { managerAbi, MINTER_ROLE, tokenAbi, transceiverAbi } from "../abi";

/** The changes that a call makes, or why it is not recognised. */
type Reading = Change[] | string;

const NOT_KNOWN = "It is not exactly one of the admin calls that the console knows for this contract.";

const relayingFlags = {
  setIsWormholeEvmChain: "evmChain",
  setIsWormholeRelayingEnabled: "standard",
  setIsSpecialRelayingEnabled: "special",
} as const;

/** Decoders forgive trailing bytes and dirty padding, so the call has to encode back to the same bytes. */
function decodeExactly<const A extends Abi>(abi: A, data: Hex): ReturnType<typeof decodeFunctionData<A>> | null {
  try {
    const decoded = decodeFunctionData({ abi, data });
    return encodeFunctionData({ abi, ...decoded } as EncodeFunctionDataParameters) === data ? decoded : null;
  } catch {
    return null;
  }
}

function upgradeOf(chain: Chain, contract: Address, address: Address): Change {
  return { kind: "upgrade", chain, contract, before: null, after: { address, codeHash: null } };
}

function onManager(data: Hex, { chain, manager, decimals }: Contracts): Reading {
  const call = decodeExactly(managerAbi, data);
  const common = { chain, before: null };
  const withLimit = (units: bigint, changes: (after: Amount) => Change[]): Reading => {
    if (decimals === null) return changes({ units, decimals: 0 });
    return limitFault(chain, { units, decimals }, decimals) === null
      ? changes(trimLimit(chain, { units, decimals }, decimals))
      : "Its limit is more than the manager can store, so it would fail.";
  };

  switch (call?.functionName) {
    case "setPeer": {
      const [id, address, peerDecimals, units] = call.args;
      const peerChain = chainOfId(id);
      return withLimit(units, (after) => [
        { kind: "manager-peer", ...common, peerChain, after: { address, decimals: peerDecimals } },
        { kind: "inbound-limit", ...common, peerChain, after },
      ]);
    }
    case "setOutboundLimit":
      return withLimit(call.args[0], (after) => [{ kind: "outbound-limit", ...common, after }]);
    case "setInboundLimit": {
      const [units, id] = call.args;
      return withLimit(units, (after) => [{ kind: "inbound-limit", ...common, peerChain: chainOfId(id), after }]);
    }
    case "pause":
    case "unpause":
      return [{ kind: "paused", ...common, after: call.functionName === "pause" }];
    case "setThreshold":
      return [{ kind: "threshold", ...common, after: call.args[0] }];
    case "setTransceiver":
      return [{ kind: "transceiver-add", ...common, after: call.args[0] }];
    case "removeTransceiver":
      return [{ kind: "transceiver-remove", chain, before: call.args[0], after: null }];
    case "transferPauserCapability":
      return [{ kind: "pauser", ...common, after: call.args[0] }];
    case "transferOwnership":
      return [{ kind: "owner", ...common, after: call.args[0] }];
    case "upgrade":
      return [upgradeOf(chain, manager, call.args[0])];
    default:
      return NOT_KNOWN;
  }
}

function onTransceiver(data: Hex, chain: Chain, transceiver: Address): Reading {
  const call = decodeExactly(transceiverAbi, data);
  const common = { chain, transceiver, before: null };
  switch (call?.functionName) {
    case "setWormholePeer":
      return [{ kind: "transceiver-peer", ...common, peerChain: chainOfId(call.args[0]), after: call.args[1] }];
    case "setIsWormholeEvmChain":
    case "setIsWormholeRelayingEnabled":
    case "setIsSpecialRelayingEnabled": {
      const [id, after] = call.args;
      return [{ kind: "relaying", ...common, peerChain: chainOfId(id), flag: relayingFlags[call.functionName], after }];
    }
    case "transferPauserCapability":
      return [{ kind: "transceiver-pauser", ...common, after: call.args[0] }];
    case "upgrade":
      return [upgradeOf(chain, transceiver, call.args[0])];
    default:
      return NOT_KNOWN;
  }
}

function onToken(data: Hex, chain: Chain): Reading {
  const call = decodeExactly(tokenAbi, data);
  const common = { kind: "minter", chain, before: null } as const;
  if (call === null) return NOT_KNOWN;
  if (call.functionName === "setMinter") return [{ ...common, scheme: "set-minter", after: call.args[0] }];
  if (call.args[0] !== MINTER_ROLE) return "It grants a role on the token other than the minter's.";
  return [{ ...common, scheme: "minter-role", after: call.args[1] }];
}

function byTarget({ to, data }: EvmCall, contracts: Contracts): Reading {
  const bytes = data.toLowerCase() as Hex;
  const isTarget = (address: Address | null): boolean => address?.toLowerCase() === to.toLowerCase();
  if (isTarget(contracts.manager)) return onManager(bytes, contracts);
  if (isTarget(contracts.token)) return onToken(bytes, contracts.chain);
  const transceiver = contracts.transceivers.find(isTarget);
  if (transceiver !== undefined) return onTransceiver(bytes, contracts.chain, transceiver);
  return "It is not aimed at this deployment's manager, transceivers or token.";
}

function decodeCall(call: Call, contracts: Contracts): Change[] {
  const unrecognized = (target: Address, value: bigint, reason: string): Change[] => [
    { kind: "unrecognized", chain: contracts.chain, before: null, after: { target, data: call.data, value, reason } },
  ];
  if (call.platform !== "evm") return unrecognized(call.program, 0n, "It is not an EVM call.");
  const reading = byTarget(call, contracts);
  if (typeof reading === "string") return unrecognized(call.to, call.value, reading);
  // Wormhole takes the exact message fee or reverts, so no more than that can leave with a transceiver peer.
  const mayPay = call.value === 0n || (call.value > 0n && reading[0]?.kind === "transceiver-peer");
  return mayPay ? reading : unrecognized(call.to, call.value, "It sends funds with a call that takes none.");
}

export function decode(calls: Call[], contracts: Contracts): Change[] {
  const transceivers = [...contracts.transceivers];
  return calls.flatMap((call) => {
    const changes = decodeCall(call, { ...contracts, transceivers });
    for (const change of changes) if (change.kind === "transceiver-add") transceivers.push(change.after);
    return changes;
  });
}

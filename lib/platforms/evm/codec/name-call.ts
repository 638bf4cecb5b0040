import { parseAbiItem, toFunctionSelector, toFunctionSignature, type AbiFunction } from "viem";
import type { EvmCall } from "@/lib/ntt/call";
import { quote } from "@/lib/ntt/file/text";
import { exactCall } from "../exact-call";

/** Functions that turn up beside NTT's in a proposal. Knowing a name here verifies nothing. */
const SIGNATURES = `
  setPeer(uint16 chain, bytes32 peer, uint8 decimals, uint256 inboundLimit)
  setWormholePeer(uint16 chain, bytes32 peer)
  setAxelarChainId(uint16 chain, string name, string peer)
  setOutboundLimit(uint256 limit)
  setInboundLimit(uint256 limit, uint16 chain)
  setThreshold(uint8 threshold)
  setTransceiver(address transceiver)
  removeTransceiver(address transceiver)
  setIsWormholeEvmChain(uint16 chain, bool isEvm)
  setIsWormholeRelayingEnabled(uint16 chain, bool isEnabled)
  setIsSpecialRelayingEnabled(uint16 chain, bool isEnabled)
  transferPauserCapability(address pauser)
  transferTransceiverOwnership(address owner)
  upgrade(address implementation)
  migrate()
  initialize()
  pause()
  unpause()
  transfer(uint256 amount, uint16 chain, bytes32 recipient)
  transferOwnership(address owner)
  acceptOwnership()
  renounceOwnership()
  grantRole(bytes32 role, address account)
  revokeRole(bytes32 role, address account)
  renounceRole(bytes32 role, address account)
  upgradeTo(address implementation)
  upgradeToAndCall(address implementation, bytes data)
  upgradeAndCall(address proxy, address implementation, bytes data)
  changeAdmin(address admin)
  approve(address spender, uint256 amount)
  transfer(address to, uint256 amount)
  transferFrom(address from, address to, uint256 amount)
  mint(address to, uint256 amount)
  burn(uint256 amount)
  burn(address from, uint256 amount)
  setMinter(address minter)
  rely(address account)
  deny(address account)
  cast()
  updateDelay(uint256 seconds)
  setDelay(uint256 seconds)
  setPendingAdmin(address admin)
  acceptAdmin()
  cancel(bytes32 id)
  schedule(address target, uint256 value, bytes data, bytes32 predecessor, bytes32 salt, uint256 delay)
  scheduleBatch(address[] targets, uint256[] values, bytes[] data, bytes32 predecessor, bytes32 salt, uint256 delay)
  queueTransaction(address target, uint256 value, string signature, bytes data, uint256 eta)
  execute(address target, bytes data)
  performGovernance(bytes vaa)
  multiSend(bytes transactions)
  multicall(bytes[] calls)
  approveHash(bytes32 hash)`;

let known: Map<string, AbiFunction[]> | undefined;

function abiFor(selector: string): AbiFunction[] {
  known ??= new Map(
    SIGNATURES.trim()
      .split("\n")
      .map((line) => parseAbiItem(`function ${line.trim()}`) as AbiFunction)
      .map((item) => [toFunctionSelector(item), [item]]),
  );
  return known.get(selector) ?? [];
}

const LONGEST_SHOWN = 200;

function show(type: string, value: unknown): string {
  if (type === "string") return quote(String(value));
  const text = Array.isArray(value) ? `[${value.join(", ")}]` : String(value);
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
}

/** All that a call's data says of itself: its selector, and its name and arguments where those are known. */
export function nameCall({ data }: EvmCall): string {
  if (data.length < 10) return data === "0x" ? "It has no data." : `Its data, ${data}, is too short for a selector.`;
  const selector = data.slice(0, 10).toLowerCase();
  const abi = abiFor(selector);
  const [item] = abi;
  if (item === undefined) return `Its selector is ${selector}.`;
  const args = exactCall(abi, data)?.args;
  if (args === undefined)
    return `Its selector is ${selector}, that of ${toFunctionSignature(item)}, but its arguments are malformed.`;
  const listed = item.inputs.map(({ name, type }, i) => `${name}: ${show(type, args[i])}`);
  return `Its selector is ${selector}: ${item.name}(${listed.join(", ")}).`;
}

import {
  concat,
  encodeAbiParameters,
  encodePacked,
  keccak256,
  numberToHex,
  pad,
  parseAbi,
  parseEventLogs,
  type TransactionReceipt,
} from "viem";
import { sign } from "viem/accounts";
import { toUniversal, type Hex, type UniversalAddress } from "@/lib/ntt/address";
import { wormholeChainId, type Chain } from "@/lib/ntt/chains";
import { sandboxSigner } from "../signers";
import { coreArtifact } from "./artifacts";
import type { EvmNode } from "./node";

/** The only member of guardian set 0 on every sandbox EVM chain. */
export const guardian = sandboxSigner("Guardian").evm;

/** A message as the Wormhole core publishes it. */
export interface WormholeMessage {
  timestamp: number;
  nonce: number;
  emitterChain: Chain;
  emitter: UniversalAddress;
  sequence: bigint;
  consistencyLevel: number;
  payload: Hex;
}

const GOVERNANCE = { emitterChain: "Solana", emitter: toUniversal("0x04") } as const;

const coreEvents = parseAbi([
  "event LogMessagePublished(address indexed sender, uint64 sequence, uint32 nonce, bytes payload, uint8 consistencyLevel)",
]);

/** Deploys the published core, and writes into its storage what Wormhole's set-up contract would. */
export async function deployCore(node: EvmNode, options: { chain: Chain; messageFee: bigint }): Promise<Hex> {
  const address = await node.deploy(coreArtifact());
  const guardianSetZero = keccak256(encodeAbiParameters([{ type: "uint32" }, { type: "uint256" }], [0, 2n]));
  const slots: Record<string, [slot: Hex, value: bigint]> = {
    chainIds: ["0x0", BigInt(wormholeChainId(options.chain) | (wormholeChainId(GOVERNANCE.emitterChain) << 16))],
    governanceEmitter: ["0x1", BigInt(GOVERNANCE.emitter)],
    guardianCount: [guardianSetZero, 1n],
    firstGuardian: [keccak256(guardianSetZero), BigInt(guardian.address)],
    messageFee: ["0x7", options.messageFee],
    evmChainId: ["0x8", BigInt(node.chainId)],
  };
  await Promise.all(
    Object.values(slots).map(([index, value]) =>
      node.client.setStorageAt({ address, index: pad(index), value: numberToHex(value, { size: 32 }) }),
    ),
  );
  return address;
}

/** The VAA of a message, signed by the local guardian. */
export async function signMessage(message: WormholeMessage): Promise<Hex> {
  const { timestamp, nonce, emitterChain, emitter, sequence, consistencyLevel, payload } = message;
  const body = encodePacked(
    ["uint32", "uint32", "uint16", "bytes32", "uint64", "uint8", "bytes"],
    [timestamp, nonce, wormholeChainId(emitterChain), emitter, sequence, consistencyLevel, payload],
  );
  const { r, s, yParity = 0 } = await sign({ hash: keccak256(keccak256(body)), privateKey: guardian.privateKey });
  // Version 1, guardian set 0, one signature, by guardian 0.
  const header = encodePacked(["uint8", "uint32", "uint8", "uint8"], [1, 0, 1, 0]);
  return concat([header, r, s, numberToHex(yParity, { size: 1 }), body]);
}

/** A governance VAA, as the guardians sign one for a proposal. */
export function signGovernance(payload: Hex, sequence = 1n): Promise<Hex> {
  return signMessage({ ...GOVERNANCE, timestamp: 0, nonce: 0, sequence, consistencyLevel: 32, payload });
}

/** A signed VAA for each message that a transaction published through the chain's core. */
export async function signPublished(
  source: Pick<EvmNode, "client"> & { chain: Chain; coreBridge: Hex },
  receipt: Pick<TransactionReceipt, "logs" | "blockNumber">,
): Promise<Hex[]> {
  const timestamp = Number((await source.client.getBlock({ blockNumber: receipt.blockNumber })).timestamp);
  const logs = receipt.logs.filter(({ address }) => address.toLowerCase() === source.coreBridge.toLowerCase());
  return Promise.all(
    parseEventLogs({ abi: coreEvents, logs }).map(({ args: { sender, ...published } }) =>
      signMessage({ ...published, timestamp, emitterChain: source.chain, emitter: toUniversal(sender) }),
    ),
  );
}

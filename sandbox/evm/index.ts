import { encodeFunctionData, erc20Abi, parseAbi, parseEther, type Abi, type TransactionReceipt } from "viem";
import { toUniversal, type Address, type Hex } from "@/lib/ntt/address";
import { evmChainId, wormholeChainId, type Chain } from "@/lib/ntt/chains";
import { multicall3Address } from "@/lib/platforms/evm/multicall";
import { deployer, gasKey, multisigSigners, pauseSender } from "../signers";
import type { SandboxChain, SandboxSigner } from "../types";
import { startAnvil, type Anvil } from "./anvil";
import { multicall3Bytecode, nttArtifact, type SafeVersion } from "./artifacts";
import { deployCore } from "./guardian";
import { callTo, connectNode, type EvmNode, type SandboxCall } from "./node";
import { deployNtt, tokenHandOver, type NttContracts, type NttOptions } from "./ntt";
import { installSafes, type Safes } from "./safes";

export type EvmChainOptions = Pick<NttOptions, "chain" | "version" | "decimals" | "mode"> &
  Partial<NttOptions> & { safeVersion?: SafeVersion };

export interface TransferOptions {
  from: SandboxSigner;
  /** In the token's smallest unit. */
  amount: bigint;
  to: Chain;
  /** By default the sender's own address on that chain. */
  recipient?: Address;
  /** Whether to queue, rather than revert, above the outbound limit. */
  queue?: boolean;
}

export interface EvmSandboxChain extends SandboxChain, EvmNode, Safes, NttContracts {
  token: Hex;
  manager: Hex;
  emitter: Hex;
  coreBridge: Hex;
  multisigOwner: Hex;
  ownerSafe: Hex;
  pauserSafe: Hex;
  /** The published ABIs of this chain's NTT version. */
  abis: { manager: Abi; transceiver: Abi };
  /** Approves the manager and sends tokens. `signPublished` turns the receipt into a VAA. */
  transfer(options: TransferOptions): Promise<TransactionReceipt>;
  /** Delivers a VAA to the Wormhole transceiver. */
  redeem(vaa: Hex): Promise<TransactionReceipt>;
}

const DAY = 86_400;
/** One instruction, for transceiver 0, which tells Wormhole's to skip the relayer. */
const MANUAL_DELIVERY = "0x01000101";
const transferAbi = parseAbi(["function transfer(uint256, uint16, bytes32, bytes32, bool, bytes) payable"]);

async function setUp(anvil: Anvil, chainId: number, given: EvmChainOptions): Promise<EvmSandboxChain> {
  const { safeVersion = "1.4.1", minting = "set-minter", rateLimitSeconds = DAY, messageFee = 0n } = given;
  const { chain, version, decimals, mode } = given;
  const node = connectNode({ rpcUrl: anvil.rpcUrl, chainId });
  const { client } = node;
  const sendAll = async (calls: SandboxCall[]): Promise<void> => {
    for (const call of calls) await node.send({ from: deployer, ...call });
  };

  const [safes] = await Promise.all([
    installSafes(node, safeVersion),
    client
      .call({ data: multicall3Bytecode() })
      .then(({ data = "0x" }) => client.setCode({ address: multicall3Address(chainId), bytecode: data })),
    // Each chain gets its own addresses, so that a mix-up between chains cannot pass unnoticed.
    client.setNonce({ address: deployer.evm.address, nonce: wormholeChainId(chain) * 10_000 }),
    ...[deployer, pauseSender, gasKey, ...multisigSigners].map(({ evm }) =>
      client.setBalance({ address: evm.address, value: parseEther("1000") }),
    ),
  ]);
  const coreBridge = await deployCore(node, { chain, messageFee });
  const ntt = await deployNtt(node, { ...given, minting, rateLimitSeconds, messageFee, coreBridge });
  const ownerSafe = await safes.deploySafe();
  const pauserSafe = await safes.deploySafe();
  await client.setBalance({ address: ownerSafe, value: parseEther("1") });

  const manager = nttArtifact(version, "NttManager");
  const transceiver = nttArtifact(version, "WormholeTransceiver");
  const onManager = (name: string, ...args: unknown[]): SandboxCall => callTo(ntt.manager, manager, name, args);
  const onTransceiver = (name: string, ...args: unknown[]): SandboxCall =>
    callTo(ntt.transceiver, transceiver, name, args);
  const unit = 10n ** BigInt(decimals);

  return {
    ...anvil,
    ...node,
    ...safes,
    ...ntt,
    chain,
    version,
    decimals,
    mode,
    coreBridge,
    emitter: ntt.transceiver,
    multisigOwner: ownerSafe,
    ownerSafe,
    pauserSafe,
    abis: { manager: manager.abi, transceiver: transceiver.abi },

    connect: ({ peers, outbound, inbound }) =>
      sendAll([
        onManager("setOutboundLimit", outbound * unit),
        ...peers.flatMap((peer) => {
          const id = wormholeChainId(peer.chain);
          return [
            onManager("setPeer", id, toUniversal(peer.manager), peer.decimals, inbound * unit),
            { ...onTransceiver("setWormholePeer", id, toUniversal(peer.emitter)), value: messageFee },
          ];
        }),
      ]),

    handOver: () =>
      sendAll([
        ...tokenHandOver(ntt.token, { minting, to: ownerSafe }),
        onManager("transferPauserCapability", pauserSafe),
        onTransceiver("transferPauserCapability", pauserSafe),
        onManager("transferOwnership", ownerSafe),
      ]),

    async transfer({ from, amount, to, recipient, queue = false }) {
      const approve = encodeFunctionData({ abi: erc20Abi, functionName: "approve", args: [ntt.manager, amount] });
      await node.send({ from, to: ntt.token, data: approve });
      const receiver = toUniversal(recipient ?? (to === "Solana" ? from.solana : from.evm).address);
      const args = [amount, wormholeChainId(to), receiver, receiver, queue, MANUAL_DELIVERY] as const;
      // The manager refunds what its transceivers do not need.
      const value = messageFee * 8n;
      return node.send({ from, to: ntt.manager, data: encodeFunctionData({ abi: transferAbi, args }), value });
    },

    redeem: (vaa) => node.send({ from: deployer, ...onTransceiver("receiveMessage", vaa) }),
  };
}

/** Starts anvil as a Testnet chain, with the published NTT, Wormhole core and Safe bytecode deployed. */
export async function startEvmChain(options: EvmChainOptions): Promise<EvmSandboxChain> {
  const chainId = evmChainId("Testnet", options.chain);
  const anvil = await startAnvil(chainId);
  try {
    return await setUp(anvil, chainId, options);
  } catch (error) {
    await anvil.stop();
    throw error;
  }
}

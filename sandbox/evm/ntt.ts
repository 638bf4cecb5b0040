import { keccak256, stringToBytes, zeroAddress, zeroHash } from "viem";
import type { Hex } from "@/lib/ntt/address";
import { wormholeChainId, type Chain } from "@/lib/ntt/chains";
import type { Mode } from "@/lib/ntt/state";
import { deployer, multisigSigners } from "../signers";
import { link, nttArtifact, openZeppelinArtifact, ownArtifacts, type Artifact, type NttVersion } from "./artifacts";
import { callTo, type EvmNode, type SandboxCall } from "./node";
import { relayer } from "./relay";

const TOKENS = {
  "set-minter": ownArtifacts.DemoToken,
  "minter-list": ownArtifacts.ListToken,
  "minter-role": ownArtifacts.RoleToken,
  "burner-role": ownArtifacts.BurnerRoleToken,
};

export interface NttOptions {
  chain: Chain;
  version: NttVersion;
  decimals: number;
  mode: Mode;
  /** How the token grants minting. */
  minting: keyof typeof TOKENS;
  /** 0 turns rate limiting off. */
  rateLimitSeconds: number;
  messageFee: bigint;
}

export interface NttContracts {
  token: Hex;
  manager: Hex;
  /** The Wormhole transceiver. */
  transceiver: Hex;
  /** A further Wormhole transceiver for this manager, initialised but not registered. */
  deployTransceiver(version?: NttVersion): Promise<Hex>;
  /** The same of Axelar's. */
  deployAxelarTransceiver(): Promise<Hex>;
  /** An implementation that this manager can be upgraded to. */
  deployManagerImplementation(version: NttVersion): Promise<Hex>;
}

/** What each multisig signer holds on a locking chain, in whole tokens. */
const SIGNER_TOKENS = 10_000_000n;
const FINALIZED = 202;
const RELAY_GAS_LIMIT = 500_000;

/** The calls that give the token's admin rights to someone else. */
export function tokenHandOver(token: Hex, { minting, to }: Pick<NttOptions, "minting"> & { to: Hex }): SandboxCall[] {
  if (!minting.endsWith("-role")) return [callTo(token, ownArtifacts.DemoToken, "transferOwnership", [to])];
  return [
    callTo(token, ownArtifacts.RoleToken, "grantRole", [zeroHash, to]),
    callTo(token, ownArtifacts.RoleToken, "revokeRole", [zeroHash, deployer.evm.address]),
  ];
}

/** Deploys a token, a manager and its Wormhole transceiver, all owned by the deployer. */
export async function deployNtt(node: EvmNode, options: NttOptions & { coreBridge: Hex }): Promise<NttContracts> {
  const { chain, version, decimals, mode, minting, rateLimitSeconds, messageFee, coreBridge } = options;
  const send = (call: SandboxCall): Promise<unknown> => node.send({ from: deployer, ...call });

  async function deployLinked(artifact: Artifact, of: NttVersion, args: unknown[]): Promise<Hex> {
    const hasAdditionalPayload = of === "1.3.1";
    return node.deploy(
      link(artifact, await node.deploy(ownArtifacts.TransceiverStructs, [hasAdditionalPayload])),
      args,
    );
  }

  async function behindProxy(implementation: Hex, artifact: Artifact, value: bigint): Promise<Hex> {
    const proxy = await node.deploy(openZeppelinArtifact("ERC1967Proxy"), [implementation, "0x"]);
    await send({ ...callTo(proxy, artifact, "initialize"), value });
    return proxy;
  }

  const tokenArtifact = TOKENS[minting];
  const token = await node.deploy(tokenArtifact, [decimals]);

  function deployManagerImplementation(of: NttVersion): Promise<Hex> {
    const args = [token, mode === "locking" ? 0 : 1, wormholeChainId(chain), rateLimitSeconds, rateLimitSeconds === 0];
    return deployLinked(nttArtifact(of, "NttManager"), of, args);
  }

  const managerArtifact = nttArtifact(version, "NttManager");
  const manager = await behindProxy(await deployManagerImplementation(version), managerArtifact, 0n);

  async function deployTransceiver(of = version): Promise<Hex> {
    const artifact = nttArtifact(of, "WormholeTransceiver");
    const rest =
      of === "1.3.1" ? [FINALIZED, 0, 0, zeroAddress] : [zeroAddress, zeroAddress, FINALIZED, RELAY_GAS_LIMIT];
    return behindProxy(await deployLinked(artifact, of, [manager, coreBridge, ...rest]), artifact, messageFee);
  }

  const transceiver = await deployTransceiver();
  await send(callTo(manager, managerArtifact, "setTransceiver", [transceiver]));

  if (mode === "locking") {
    const amount = SIGNER_TOKENS * 10n ** BigInt(decimals);
    for (const { evm } of multisigSigners) await send(callTo(token, tokenArtifact, "mint", [evm.address, amount]));
  } else if (minting === "set-minter") {
    await send(callTo(token, tokenArtifact, "setMinter", [manager]));
  } else if (minting === "minter-list") {
    for (const setter of ["setMinter", "setBurner"]) await send(callTo(token, tokenArtifact, setter, [manager, true]));
  } else {
    for (const role of minting === "burner-role" ? ["MINTER_ROLE", "BURNER_ROLE"] : ["MINTER_ROLE"])
      await send(callTo(token, tokenArtifact, "grantRole", [keccak256(stringToBytes(role)), manager]));
  }

  const deployAxelarTransceiver = (): Promise<Hex> =>
    node.deploy(ownArtifacts.AxelarTransceiver, [manager, relayer.evm.address]);

  return { token, manager, transceiver, deployTransceiver, deployAxelarTransceiver, deployManagerImplementation };
}

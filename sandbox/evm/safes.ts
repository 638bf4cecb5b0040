import { concat, encodeFunctionData, encodePacked, getAddress, size, zeroAddress, type TransactionReceipt } from "viem";
import { sign } from "viem/accounts";
import type { Hex } from "@/lib/ntt/address";
import { deployer, multisigSigners } from "../signers";
import type { SandboxSigner } from "../types";
import { safeArtifact, type SafeVersion } from "./artifacts";
import { callTo, type EvmNode, type SandboxCall } from "./node";

export interface Safes {
  /** By default a 2-of-3 of the multisig signers, on the chain's Safe version. */
  deploySafe(options?: { owners?: readonly string[]; threshold?: number; version?: SafeVersion }): Promise<Hex>;
  /** Executes calls at the Safe's current nonce, with real signatures from as many `signers` as it needs. */
  execSafe(safe: string, calls: SandboxCall[], signers?: readonly SandboxSigner[]): Promise<TransactionReceipt>;
}

/** Where Safe deploys each version's MultiSendCallOnly on public chains. */
export const multiSendAddresses: Record<SafeVersion, Hex> = {
  "1.3.0": "0x40A2aCCbd92BCA938b02010E17A5b8929b49130D",
  "1.4.1": "0x9641d764fc13c8B624c04430C7356C1C7C8102e2",
  "1.5.0": "0xA83c336B20401Af773B6219BA5027174338D1836",
};

/** `to`, `value`, `data` and `operation`. Built without the product's code, so that tests can cross-check the two. */
function safeCall(calls: SandboxCall[]): [Hex, bigint, Hex, number] {
  const [only] = calls;
  if (only && calls.length === 1) return [only.to, only.value ?? 0n, only.data ?? "0x", 0];
  const packed = calls.map(({ to, value = 0n, data = "0x" }) =>
    encodePacked(["uint8", "address", "uint256", "uint256", "bytes"], [0, to, value, BigInt(size(data)), data]),
  );
  const { abi } = safeArtifact("1.4.1", "multiSendCallOnly");
  return [multiSendAddresses["1.4.1"], 0n, encodeFunctionData({ abi, args: [concat(["0x", ...packed])] }), 1];
}

/** Puts every MultiSendCallOnly at its usual address, and returns the means to make and drive Safes. */
export async function installSafes(node: EvmNode, defaultVersion: SafeVersion): Promise<Safes> {
  await Promise.all(
    Object.entries(multiSendAddresses).map(([version, address]) =>
      node.client.setCode({
        address,
        bytecode: safeArtifact(version as SafeVersion, "multiSendCallOnly").deployedBytecode,
      }),
    ),
  );
  const shared = new Map<string, Hex>();

  async function sharedContract(version: SafeVersion, name: "singleton" | "factory" | "fallbackHandler"): Promise<Hex> {
    const known = shared.get(`${version} ${name}`);
    // A return to a snapshot may have undone the deployment, and put another contract in its place.
    const artifact = safeArtifact(version, name);
    if (known && (await node.client.getCode({ address: known })) === artifact.deployedBytecode) return known;
    const address = await node.deploy(artifact);
    shared.set(`${version} ${name}`, address);
    return address;
  }

  let salt = 0n;
  return {
    async deploySafe({
      owners = multisigSigners.map(({ evm }) => evm.address),
      threshold = 2,
      version = defaultVersion,
    } = {}) {
      const singleton = await sharedContract(version, "singleton");
      const factory = await sharedContract(version, "factory");
      const handler = await sharedContract(version, "fallbackHandler");
      const setup = [owners, threshold, zeroAddress, "0x", handler, zeroAddress, 0, zeroAddress];
      const { data } = callTo(singleton, safeArtifact(version, "singleton"), "setup", setup);
      const create = callTo(factory, safeArtifact(version, "factory"), "createProxyWithNonce", [
        singleton,
        data,
        salt++,
      ]);
      const { logs } = await node.send({ from: deployer, ...create });
      // The first event is the new Safe's own `SafeSetup`.
      return getAddress(logs[0]?.address ?? "");
    },

    async execSafe(safe, calls, signers = multisigSigners) {
      const address = getAddress(safe);
      const artifact = safeArtifact("1.4.1", "singleton");
      const read = <T>(functionName: string, args: unknown[] = []): Promise<T> =>
        node.client.readContract({ address, abi: artifact.abi, functionName, args }) as Promise<T>;
      const [nonce, threshold, owners] = await Promise.all([
        read<bigint>("nonce"),
        read<bigint>("getThreshold"),
        read<Hex[]>("getOwners"),
      ]);
      const fields = [...safeCall(calls), 0, 0, 0, zeroAddress, zeroAddress];
      const hash = await read<Hex>("getTransactionHash", [...fields, nonce]);
      const signatures = await Promise.all(
        signers
          .map(({ evm }) => evm)
          .filter((signer) => owners.includes(signer.address))
          .slice(0, Number(threshold))
          .sort((a, b) => (BigInt(a.address) < BigInt(b.address) ? -1 : 1))
          .map(({ privateKey }) => sign({ hash, privateKey, to: "hex" })),
      );
      const call = callTo(address, artifact, "execTransaction", [...fields, concat(["0x", ...signatures])]);
      return node.send({ from: deployer, ...call });
    },
  };
}

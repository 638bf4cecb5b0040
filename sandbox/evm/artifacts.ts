import { dirname, join } from "node:path";
import type { Abi } from "viem";
import type { Hex } from "@/lib/ntt/address";
import { sandboxRequire } from "../packages";
import compiled from "./compiled.json";

export interface Artifact {
  abi: Abi;
  bytecode: Hex;
}

export type NttVersion = "0.1.0" | "1.0.0" | "1.1.0" | "1.3.1";
export type SafeVersion = "1.3.0" | "1.4.1" | "1.5.0";

const load = (id: string): unknown => sandboxRequire()(id);

/** Reads a file beside a package's entry point, which its `exports` would hide. */
function loadInternal<T>(name: string, path: string): T {
  return load(join(dirname(sandboxRequire().resolve(name)), path)) as T;
}

function typechainArtifact(name: string, folder: string, contract: string): Artifact {
  const factory = `${contract}__factory`;
  const found = loadInternal<Record<string, Artifact>>(name, `${folder}/factories/${factory}.js`)[factory];
  if (found === undefined) throw new Error(`${name} no longer ships ${factory}.`);
  return { abi: found.abi, bytecode: found.bytecode };
}

/** The sandbox's own contracts, from `contracts/`. */
export const ownArtifacts = compiled as Record<keyof typeof compiled, Artifact>;

/** A published NTT contract. Its bytecode needs `link` before it is deployed. */
export function nttArtifact(version: NttVersion, contract: "NttManager" | "WormholeTransceiver"): Artifact {
  const folder = `ethers-contracts/${version.replaceAll(".", "_")}`;
  return typechainArtifact("@wormhole-foundation/sdk-evm-ntt", folder, contract);
}

/** Fills in the address of `TransceiverStructs`, the only library that NTT links. */
export function link({ abi, bytecode }: Artifact, library: Hex): Artifact {
  return { abi, bytecode: bytecode.replaceAll(/__\$[0-9a-f]{34}\$__/g, library.slice(2).toLowerCase()) as Hex };
}

export function coreArtifact(): Artifact {
  return typechainArtifact("@wormhole-foundation/sdk-evm-core", "ethers-contracts", "Implementation");
}

export function openZeppelinArtifact(contract: "ERC1967Proxy" | "TimelockController"): Artifact {
  return load(`@openzeppelin/contracts/build/contracts/${contract}.json`) as Artifact;
}

export function multicall3Bytecode(): Hex {
  return loadInternal<{ multicall3Bytecode: Hex }>("viem", "constants/contracts.js").multicall3Bytecode;
}

const safePackages: Record<SafeVersion, { name: string; safe: string }> = {
  "1.3.0": { name: "@gnosis.pm/safe-contracts", safe: "GnosisSafe" },
  "1.4.1": { name: "@safe-global/safe-contracts", safe: "Safe" },
  "1.5.0": { name: "@safe-global/safe-smart-account", safe: "Safe" },
};

type SafeContract = "singleton" | "factory" | "fallbackHandler" | "multiSendCallOnly";

export function safeArtifact(version: SafeVersion, contract: SafeContract): Artifact & { deployedBytecode: Hex } {
  const { name, safe } = safePackages[version];
  const [folder, file] = {
    singleton: ["", safe],
    factory: ["proxies/", `${safe}ProxyFactory`],
    fallbackHandler: ["handler/", "CompatibilityFallbackHandler"],
    multiSendCallOnly: ["libraries/", "MultiSendCallOnly"],
  }[contract];
  return load(`${name}/build/artifacts/contracts/${folder}${file}.sol/${file}.json`) as ReturnType<typeof safeArtifact>;
}

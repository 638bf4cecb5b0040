import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { parseAbi } from "viem";
import { sign } from "viem/accounts";
import { safeHashes } from "@/lib/owners/safe/hashes";
import { armingSet, pausePayload } from "@/lib/owners/safe/pause";
import { readNonce } from "@/lib/owners/safe/read";
import { sealKit } from "@/lib/pause/kit";
import { senderVariable } from "@/lib/platforms/pause/senders";
import type { SafePause, SafePauseTerms, SquadsPause, Target } from "@/lib/platforms/pause/target";
import { connect } from "@/lib/rpc/connect";
import type { Connection } from "@/lib/rpc/connection";
import type { EvmSandboxChain } from "./evm";
import type { Sandbox } from "./index";
import { gasKey, multisigSigners, pauseSender, solanaSecretKey } from "./signers";
import type { SolanaSandboxChain } from "./solana";
import type { SandboxChain } from "./types";

const [first, second] = multisigSigners;
const versionAbi = parseAbi(["function VERSION() view returns (string)"]);

/** The sandbox's sender keys and kit passphrase, which are public. */
export const sandboxEnv = {
  NTT_CONSOLE_KIT_PASSPHRASE: "sandbox-pause-kit",
  [senderVariable("evm")]: pauseSender.evm.privateKey,
  [senderVariable("solana")]: solanaSecretKey(pauseSender),
  NTT_CONSOLE_EVM_GAS_KEY: gasKey.evm.privateKey,
};

const connectionTo = ({ chain, rpcUrl }: SandboxChain): Connection =>
  connect({ network: "Testnet", chain, overrides: { [chain]: { rpc: [rpcUrl] } } });

export async function signPause(terms: SafePauseTerms, chainId: number, signers = [first, second]): Promise<SafePause> {
  const hash = safeHashes(pausePayload(terms, chainId)).safeTxHash;
  const signatures = signers.map(async ({ evm: { address, privateKey } }) => ({
    signer: address,
    data: await sign({ hash, privateKey, to: "hex" }),
  }));
  return { ...terms, signatures: await Promise.all(signatures) };
}

async function armEvm(chain: EvmSandboxChain): Promise<SafePause[]> {
  const { pauserSafe: safe, manager, chainId, client } = chain;
  const [version, nonce] = await Promise.all([
    client.readContract({ address: safe, abi: versionAbi, functionName: "VERSION" }),
    readNonce(connectionTo(chain), { safe, block: "latest" }),
  ]);
  const set = armingSet({ safe, version, nonce }, [{ manager, via: null }]);
  return Promise.all(set.map((terms) => signPause(terms, chainId)));
}

async function armSolana(chain: SolanaSandboxChain): Promise<SquadsPause[]> {
  const [{ squadsPausePayload }, { approveOnSquads }] = await Promise.all([
    import("@/lib/owners/squads/pause"),
    import("./solana/approve"),
  ]);
  const { vault: address, multisig, vaultIndex, manager } = chain;
  const payload = squadsPausePayload({ address, multisig, vaultIndex }, manager);
  return [{ multisig, index: await approveOnSquads(chain, connectionTo(chain), payload) }];
}

/** Has two signers arm a pause on every chain: on the pauser Safes, and in Squads. */
export async function armSandbox({ evm, solana }: Pick<Sandbox, "evm" | "solana">): Promise<Target[]> {
  const targetOf = ({ chain, manager, multisigOwner: owner }: SandboxChain): Target => {
    return {
      name: "DEMO",
      network: "Testnet",
      chain,
      manager,
      owner,
      ownerSigners: [],
      safePauses: [],
      squadsPauses: [],
    };
  };
  return Promise.all([
    ...evm.map(async (chain) => ({ ...targetOf(chain), safePauses: await armEvm(chain) })),
    ...(solana ? [solana] : []).map(async (chain) => ({ ...targetOf(chain), squadsPauses: await armSolana(chain) })),
  ]);
}

/** Writes `pause-kit.json`, and a `sandbox.env` that opens and sends it. */
export async function writePauseFiles(dir: string, targets: Target[]): Promise<void> {
  await writeFile(join(dir, "pause-kit.json"), await sealKit(targets, sandboxEnv.NTT_CONSOLE_KIT_PASSPHRASE));
  const lines = Object.entries(sandboxEnv).map(([name, value]) => `${name}=${value}\n`);
  await writeFile(join(dir, "sandbox.env"), lines.join(""));
}

import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { addMember } from "@/lib/auth";
import { assignWallet } from "@/lib/auth/members";
import type { Db } from "@/lib/db";
import { evmChainId, platformOf } from "@/lib/ntt/chains";
import { editDeployment } from "@/lib/ntt/file";
import type { DemoInfo } from "@/lib/runtime/demo";
import { createToken, saveConfig } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { startSandbox, type Sandbox } from "./index";
import { multisigSigners } from "./signers";

const actor = { type: "system" } as const;

/** What the demo opens on: a new route between BaseSepolia and Solana, and two new limits. */
const PENDING_EDITS = Object.entries({
  "BaseSepolia.limits.inbound.Solana": "10000.000000",
  "Solana.limits.inbound.BaseSepolia": "10000.000000000",
  "Sepolia.limits.outbound": "5000.000000000000000000",
  "Sepolia.limits.inbound.Solana": "250000.000000000000000000",
}).map(([path, value]) => ({ path: ["chains", ...path.split(".")], value }));

export function startDemoSandbox(dir: string): Promise<Sandbox> {
  return startSandbox({ dir, withoutRoutes: [["BaseSepolia", "Solana"]] });
}

export function demoInfoOf({ chains, solana }: Sandbox): DemoInfo {
  return {
    signers: [...multisigSigners],
    chains: chains.map(({ chain, rpcUrl }) => ({
      chain,
      rpcUrl,
      chainId: platformOf(chain) === "evm" ? evmChainId("Testnet", chain) : null,
    })),
    solanaEngine: solana?.engine ?? null,
  };
}

/** Fills an empty console: the signers as members, the token, and an edit of its config, which `dir` gets too. */
export async function seedDemo(db: Db, { sandbox, dir }: { sandbox: Sandbox; dir: string }): Promise<void> {
  for (const [i, { label, evm, solana }] of multisigSigners.entries()) {
    const roles = i === 0 ? (["admin"] as const) : (["proposer", "responder"] as const);
    const { id } = await addMember(db, { name: label, address: evm.address, roles, actor });
    await db.$transaction((tx) => assignWallet(tx, id, { platform: "solana", address: solana.address }));
  }
  const { slug } = await createToken(db, {
    name: "DEMO",
    text: sandbox.deployment,
    overrides: sandbox.overrides,
    actor,
  });
  const text = editDeployment(sandbox.deployment, PENDING_EDITS);
  const note = "Open BaseSepolia to Solana, and retune Sepolia's limits";
  const token = await db.$transaction((tx) => saveConfig(tx, { slug, text, note, actor }));
  await writeFile(join(dir, "deployment.json"), token.text);
  await refreshObservation(db, token);
}

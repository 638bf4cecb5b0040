import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { addMember } from "@/lib/auth";
import { assignWallet } from "@/lib/auth/members";
import { addPauseSignatures } from "@/lib/owners/safe/arming/signatures";
import type { Db } from "@/lib/db";
import { runDrills } from "@/lib/pause/drills";
import { ArmedPauses } from "@/lib/pause/armed-pauses";
import { evmChainId, platformOf } from "@/lib/ntt/chains";
import { editDeployment } from "@/lib/ntt/file";
import { parseSenders } from "@/lib/platforms/pause/senders";
import type { Target } from "@/lib/platforms/pause/target";
import type { DemoInfo } from "@/lib/runtime/demo";
import { createToken, saveConfig } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import type { Action } from "@/lib/ntt/tripwire/settings";
import { saveSettings } from "@/lib/tripwire/settings-store";
import { armSandbox, writePauseFiles } from "./arm";
import { startSandbox, type Sandbox } from "./index";
import { multisigSigners } from "./signers";

export { sandboxEnv } from "./arm";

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
    standIn: solana?.engine === "stand-in" ? solana.chain : null,
  };
}

/** Fills an empty console: the signers as members, the token, armed pauses, and an edit of its config. `dir` gets the files. */
export async function seedDemo(
  db: Db,
  { sandbox, dir, tripwire = "alert" }: { sandbox: Sandbox; dir: string; tripwire?: Action },
): Promise<void> {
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
  const targets = await armSandbox(sandbox);
  await Promise.all([refreshObservation(db, token), writePauseFiles(dir, targets)]);
  const pauses = new ArmedPauses(db, parseSenders(process.env));
  await storeArmed(pauses, slug, targets);
  await runDrills(pauses);
  await saveSettings(db, token, { mode: tripwire }, actor);
}

/** Hands the console the sandbox's Safe signatures. It finds the pause on Squads by itself. */
export async function storeArmed(pauses: ArmedPauses, token: string, targets: Target[]): Promise<void> {
  for (const { chain, safePauses } of targets) {
    const signatures = safePauses.flatMap(({ nonce, mayFail, signatures }) =>
      signatures.map(({ data }) => ({ token, nonce, mayFail, signature: data })),
    );
    if (signatures.length > 0) await addPauseSignatures(pauses, { chain, signatures, actor });
  }
}

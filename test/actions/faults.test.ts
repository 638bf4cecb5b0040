import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { encodeFunctionData, parseUnits } from "viem";
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import { wormholeChainId } from "@/lib/ntt/chains";
import { startSandbox, type Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { ownArtifacts } from "@/sandbox/evm/artifacts";
import { signPublished } from "@/sandbox/evm/guardian";
import { callTo } from "@/sandbox/evm/node";
import { multisigSigners, sandboxSigner } from "@/sandbox/signers";
import type { SolanaSandboxChain } from "@/sandbox/solana";
import { transferOwnership } from "@/lib/platforms/solana/calls";
import { setPeer as setManagerPeer, setWormholePeer } from "@/lib/platforms/solana/codec/routes";
import { registerTransceiver } from "@/lib/platforms/solana/codec/transceivers";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { bin } from "../support/console";
import { testDb } from "../support/db";
import { managerCall } from "../support/evm";
import { snapshotChains } from "../support/proposals";
import { driveActions, editMint } from "./drive";

const dir = mkdtempSync(join(tmpdir(), "ntt-console-faults-"));
const stranger = sandboxSigner("Stranger");
const STRANGE_PEER = toUniversal(stranger.evm.address);
let sandbox: Sandbox, sepolia: EvmSandboxChain, base: EvmSandboxChain, solana: SolanaSandboxChain;
let restore: () => Promise<unknown>;

beforeAll(async () => {
  sandbox = await startSandbox({ dir, withoutRoutes: [["BaseSepolia", "Solana"]] });
  [[sepolia, base], solana] = [sandbox.evm, sandbox.solana!];
  restore = await snapshotChains(sandbox);
});
beforeEach(() => restore());
afterAll(async () => {
  await sandbox?.stop();
  rmSync(dir, { recursive: true, force: true });
});

/** The built CLI's exit code, and its findings above a note. The Solana node runs in this process, so it must not block. */
async function status(...flags: string[]) {
  const args = [bin, "status", join(dir, "deployment.json"), "--json", ...flags];
  const [exit, stdout] = await new Promise<[unknown, string]>((resolve) => {
    execFile(process.execPath, args, (error, output) => resolve([error?.code ?? 0, output]));
  });
  const findings: any[] = JSON.parse(stdout).findings.filter(({ severity }: any) => severity !== "note");
  const found = findings.map((item) => [item.severity, item.code, item.chain, item.peerChain].join(" ").trim());
  return { exit, found };
}

const onManager = (chain: EvmSandboxChain, name: string, ...args: unknown[]) =>
  chain.sendAs(chain.ownerSafe, managerCall(chain, name, ...args));
const onTransceiver = (chain: EvmSandboxChain, functionName: string, ...args: unknown[]) =>
  chain.sendAs(chain.ownerSafe, {
    to: chain.transceiver,
    data: encodeFunctionData({ abi: chain.abis.transceiver, functionName, args }),
  });
const onToken = (from: string, name: string, ...args: unknown[]) =>
  base.sendAs(from, callTo(base.token, ownArtifacts.DemoToken, name, args));
const setPeer = (chain: EvmSandboxChain, id: number, peer: string, decimals: number) =>
  onManager(chain, "setPeer", id, peer, decimals, parseUnits("10000", chain.decimals));

const vault = () => ({ manager: solana.manager, sender: solana.vault });
const asVault = (call: any) => solana.execSquads([toInstruction(call)]);
/** Sets the manager's peer (0) or the transceiver's (1) on Solana. */
function setSolanaPeer(which: 0 | 1, peer: object) {
  const { chain, decimals, manager, emitter } = { ...sepolia, ...peer };
  return asVault(
    which === 0
      ? setManagerPeer(vault(), { chain, decimals, address: toUniversal(manager), limit: parseUnits("10000", 9) })
      : setWormholePeer(vault(), { chain, address: toUniversal(emitter), transceiver: solana.transceiver }),
  );
}

const [SOLANA, BASE] = [wormholeChainId("Solana"), wormholeChainId("BaseSepolia")];
const faults = {
  "peer-mismatch Sepolia BaseSepolia": () => setPeer(sepolia, BASE, STRANGE_PEER, 6),
  "peer-mismatch Solana Sepolia": () => setSolanaPeer(0, { manager: stranger.evm.address }),
  // The program's id, where its emitter belongs.
  "peer-mismatch BaseSepolia Solana": () => onTransceiver(base, "setWormholePeer", SOLANA, toUniversal(solana.manager)),
  "peer-mismatch Solana BaseSepolia": () => setSolanaPeer(1, { chain: "BaseSepolia" }),
  "peer-decimals Sepolia Solana": () => setPeer(sepolia, SOLANA, toUniversal(solana.manager), 18),
  "peer-decimals Solana Sepolia": () => setSolanaPeer(0, { decimals: 6 }),
  "peer-unlisted BaseSepolia Polygon": () => setPeer(base, wormholeChainId("Polygon"), STRANGE_PEER, 18),
  "peer-unlisted Solana Polygon": () => setSolanaPeer(0, { chain: "Polygon" }),
  "transceiver-unlisted Sepolia": async () => onManager(sepolia, "setTransceiver", await sepolia.deployTransceiver()),
  "transceiver-unlisted Solana": async () => asVault(registerTransceiver(vault(), await solana.deployProgram())),
  "transceiver-owner BaseSepolia": () => onTransceiver(base, "transferOwnership", stranger.evm.address),
  "not-minter BaseSepolia": () => onToken(base.ownerSafe, "setMinter", stranger.evm.address),
  "not-minter Solana": () => editMint(sandbox, { authority: solana.vault }),
  "owner-not-vault Solana": () => asVault(transferOwnership(vault(), solana.multisig)),
};

describe("ntt-console status", () => {
  it("raises nothing above a note on a healthy sandbox", async () => {
    expect(await status()).toEqual({ exit: 0, found: [] });
  });

  it.each(Object.entries(faults))("exits 1 on %s", async (finding, plant) => {
    await plant();
    const { exit, found } = await status();
    expect([exit, found.filter((line) => line.startsWith("critical"))]).toEqual([1, [`critical ${finding}`]]);
  });

  it("finds peers under chain ids that the SDK does not know, when asked to scan", async () => {
    await setPeer(sepolia, 4242, STRANGE_PEER, 18);
    await onTransceiver(base, "setWormholePeer", 65_535, STRANGE_PEER);
    await setSolanaPeer(0, { chain: "#777" });
    await setSolanaPeer(1, { chain: "#778" });
    const { exit, found } = await status("--scan");
    const places = ["Sepolia #4242", "BaseSepolia #65535", "Solana #777", "Solana #778"];
    expect([exit, found.filter((line) => line.startsWith("critical"))]).toEqual([
      1,
      places.map((place) => `critical peer-unlisted ${place}`),
    ]);
  });

  it("is quiet while a transfer is in flight, and exits 1 on one unit of supply that nothing backs", async () => {
    const transfer = () =>
      sepolia.transfer({ from: multisigSigners[0], amount: parseUnits("5", 18), to: "BaseSepolia" });
    await base.redeem((await signPublished(sepolia, await transfer()))[0]);
    await transfer();
    expect(await status()).toEqual({ exit: 0, found: [] });

    await onToken(base.manager, "mint", stranger.evm.address, parseUnits("5", 6));
    await editMint(sandbox, { supply: 1n });
    expect(await status()).toEqual({ exit: 1, found: ["critical undercollateralized Sepolia"] });
  });
});

describe("a finding's fix", () => {
  it("is worked out on the server, and puts each fault right through its own multisig", async () => {
    const db = await testDb();
    onTestFinished(() => db.close());
    const app = await driveActions(db, sandbox);
    const fixable = [
      ...["peer-mismatch Sepolia BaseSepolia", "peer-decimals Solana Sepolia", "transceiver-unlisted Sepolia"],
      ...[
        "transceiver-unlisted Solana",
        "transceiver-owner BaseSepolia",
        "not-minter BaseSepolia",
        "not-minter Solana",
      ],
      "owner-not-vault Solana",
    ] as (keyof typeof faults)[];
    for (const finding of fixable) await faults[finding]();
    await onManager(base, "setOutboundLimit", parseUnits("20000", 6));
    await app.edit({ "BaseSepolia.limits.outbound": "20000.0" });

    for (const finding of [...fixable, "limit-asymmetry BaseSepolia Sepolia"]) {
      const [code, chain, peerChain] = finding.split(" ");
      await app.perform({ type: "fix", code, chain, peerChain });
    }
    expect(await app.settled()).toEqual([]);
    expect((await app.config()).chains.Sepolia.limits.inbound.BaseSepolia).toBe("20000.000000000000000000");

    expect((await app.submit({ type: "fix", code: "not-minter", chain: "Solana" })).status).toBe(409);
    await faults["peer-mismatch BaseSepolia Solana"]();
    expect((await app.refusal({ type: "fix", code: "peer-mismatch" })).message).toContain("No transaction can");
  });
});

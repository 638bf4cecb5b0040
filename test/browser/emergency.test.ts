import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { encodeFunctionData, erc20Abi, parseAbi, toFunctionSelector } from "viem";
import { describe, expect, it } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import { wormholeChainId } from "@/lib/ntt/chains";
import { connectNode } from "@/sandbox/evm/node";
import { multisigSigners, pauseSender } from "@/sandbox/signers";
import { expectPresentable, openPage } from "../support/browser";
import { bin } from "../support/console";
import { startRpcProxy } from "@/sandbox/rpc-proxy";
import { connectTestWallet, installTestWallets, signIn } from "../support/test-wallets";
import { browser, click, demo, file, useDemo } from "./demo-rig";

const EVM = ["Sepolia", "BaseSepolia"] as const;
const [one, two] = multisigSigners;

useDemo();

const infoOf = (chain: string) => file("demo.json").chains.find((item: any) => item.chain === chain);
const nodeOf = (chain: string) => connectNode(infoOf(chain));
const row = (page: Page, chain: string) => page.getByRole("listitem", { name: chain, exact: true });
const card = (page: Page, chain: string) => page.locator("section", { has: page.getByLabel(`Tokens on ${chain}`) });

async function signedIn(path: string, signer = one) {
  const rpcs = Object.fromEntries(EVM.map((chain) => [infoOf(chain).chainId, infoOf(chain).rpcUrl]));
  const page = await openPage(browser);
  await installTestWallets(page, { signer, rpcs });
  await signIn(page, `${demo.url}${path}`);
  return page;
}

/** Calls the API with a page's session. */
async function call(page: Page, method: string, path: string, data?: object) {
  const response = await page.request.fetch(demo.url + path, { method, data, headers: { origin: demo.url } });
  expect(response.ok(), await response.text()).toBe(true);
}

async function transfer(chain: (typeof EVM)[number]) {
  const { manager, token } = file("deployment.json").chains[chain];
  const amount = chain === "Sepolia" ? 10n * 10n ** 18n : 10n ** 6n;
  const abi = parseAbi(["function transfer(uint256, uint16, bytes32, bytes32, bool, bytes) payable"]);
  const [to, recipient] = [wormholeChainId(EVM.find((other) => other !== chain)!), toUniversal(two.evm.address)];
  const node = nodeOf(chain);
  const approve = encodeFunctionData({ abi: erc20Abi, functionName: "approve", args: [manager, amount] });
  await node.send({ from: two, to: token, data: approve });
  const data = encodeFunctionData({ abi, args: [amount, to, recipient, recipient, true, "0x01000101"] });
  return node.send({ from: two, to: manager, data });
}

function pausedOnChain() {
  const { stdout } = spawnSync(process.execPath, [bin, "status", join(demo.dir, "deployment.json"), "--json"]);
  return JSON.parse(`${stdout}`).changes.flatMap(({ kind, chain }: any) => (kind === "paused" ? [chain] : []));
}

// The tests follow one incident through one demo, in order.
describe("the emergency pause", () => {
  it("is armed when the demo opens, on a page that loads under 200 KB of JavaScript", async () => {
    const page = await signedIn("/");
    await page.getByText("The emergency pause is armed").waitFor();
    await page.evaluate("localStorage.clear()");
    const scripts: Promise<Buffer>[] = [];
    await page.route("**/*.js*", async (route) => {
      const onPage = route.request().headers().referer?.endsWith("/emergency") ?? page.url().endsWith("/emergency");
      if (onPage) scripts.push(fetch(route.request().url()).then(async (r) => Buffer.from(await r.arrayBuffer())));
      await route.continue();
    });
    await page.getByRole("link", { name: "Emergency pause" }).click();
    await page.waitForResponse("**/api/emergency");
    expect(await page.getByText("Ready", { exact: true }).count()).toBe(3);
    const bytes = (await Promise.all(scripts)).reduce((sum, script) => sum + gzipSync(script).length, 0);
    expect(bytes).toBeGreaterThan(50_000);
    expect(bytes).toBeLessThan(200_000);
    await expectPresentable(page, "emergency-ready");
  });

  it("pauses two EVM chains and Solana on one confirmation, after which transfers revert", async () => {
    expect((await transfer("Sepolia")).status).toBe("success");
    const relayed = { address: file("deployment.json").chains.BaseSepolia.token, args: [two.evm.address] } as const;
    const balance = () =>
      nodeOf("BaseSepolia").client.readContract({ ...relayed, abi: erc20Abi, functionName: "balanceOf" });
    await expect.poll(balance, { timeout: 60_000, interval: 250 }).toBeGreaterThan(0n);
    expect((await transfer("BaseSepolia")).status).toBe("success");
    const page = await signedIn("/emergency");
    await page.setViewportSize({ width: 390, height: 844 });
    await click(page, "Pause DEMO on every chain");
    await page.getByRole("dialog").getByText("DEMO on Sepolia, BaseSepolia, Solana").waitFor();
    await expectPresentable(page, "emergency-confirm");
    expect(pausedOnChain()).toEqual([]);

    await click(page, "Pause now");
    await page.getByText("DEMO: paused on every chain").waitFor();
    expect(pausedOnChain()).toEqual([...EVM, "Solana"]);
    const whilePaused = toFunctionSelector("RequireContractIsNotPaused()");
    for (const chain of EVM) await expect(transfer(chain)).rejects.toThrow(whilePaused);
    await expectPresentable(page, "emergency-paused");

    await call(page, "POST", "/api/tokens/demo/refresh");
    for (const tab of ["", "/review"]) {
      await page.goto(`${demo.url}/tokens/demo${tab}`);
      await page.getByText("The pause is held on").waitFor();
      expect(await page.getByText(/In sync|Nothing to change|paused → running/).count()).toBe(0);
      await expectPresentable(page, `pause-held${tab.replace("/", "-")}`);
    }
  });

  it("is undone by a proposal to the owners, which then asks to arm again", async () => {
    const page = await signedIn("/emergency");
    await click(page, "Propose to unpause");
    await page.getByLabel("Why is it safe").fill("It was a drill.");
    await click(page, "Propose");
    await page.waitForURL("**/proposals/*");
    const other = await signedIn(new URL(page.url()).pathname, two);
    for (const signer of [page, other]) {
      await connectTestWallet(signer, "solana");
      await signer.getByText("Signs 3 legs.").waitFor();
      await click(signer, "Sign all");
      await signer.getByText(signer === page ? "Your part is done." : "In this order:").waitFor();
    }
    await click(other, "Execute all");
    await other.getByText("Arm the emergency pause again on Sepolia, BaseSepolia, Solana").waitFor();
  });

  it("forgets the press once it is undone, and lets one that came to nothing be dismissed", async () => {
    const page = await signedIn("/emergency");
    await expect.poll(() => page.getByText("Running", { exact: true }).count(), { timeout: 60_000 }).toBe(3);
    await click(page, "Pause DEMO on every chain");
    await click(page, "Pause now");
    await page.getByRole("button", { name: "Propose a pause on Sepolia, BaseSepolia, Solana" }).waitFor();
    await click(page, "Stop trying");
    await row(page, "Sepolia").getByText("No longer being tried.").waitFor();
    await expectPresentable(page, "emergency-stopped");
    await click(page, "Dismiss");
    await page.getByText("Not paused yet").waitFor({ state: "detached" });

    await page.goto(`${demo.url}/emergency/arming`);
    await click(page, "Download a pause kit");
    await page.getByRole("dialog").getByText("DEMO on Sepolia: The Safe has used nonce").waitFor();
    await expectPresentable(page, "arming-kit-spent");
  });

  it("is armed again by two signers, who take a kit away", async () => {
    for (const signer of [one, two]) {
      const page = await signedIn("/emergency/arming", signer);
      await connectTestWallet(page, "solana");
      if (signer === one) {
        await card(page, "Solana").getByText("Not ready").waitFor();
        await card(page, "Sepolia").getByText("What your wallet will show").click();
        await expectPresentable(page, "arming-not-ready");
      }
      const count = signer === one ? 1 : 2;
      // The first signs one chain from its card, and the rest in one sitting.
      if (signer === one) {
        await click(card(page, "Sepolia"), "Sign the pause");
        await card(page, "Sepolia").getByText("Signed, 1 of 2").waitFor();
      }
      await click(page, "Sign all");
      for (const chain of EVM) await card(page, chain).getByText(`Signed, ${count} of 2`).waitFor();
      await card(page, "Solana").getByText(`Approved, ${count} of 2`).waitFor();
      if (signer === one) continue;

      await expect.poll(() => page.getByText("Ready", { exact: true }).count(), { timeout: 60_000 }).toBe(3);
      await expectPresentable(page, "arming-ready");
      await click(page, "Download a pause kit");
      for (const label of ["Passphrase", "The same again"]) await page.getByLabel(label).fill("correct horse battery");
      const [download] = await Promise.all([page.waitForEvent("download"), click(page, "Download")]);
      const args = [bin, "pause", join(demo.dir, "deployment.json"), "--kit", await download.path(), "--drill"];
      const keys = readFileSync(join(demo.dir, "sandbox.env"), "utf8").trim().split("\n");
      const env = { ...process.env, ...Object.fromEntries(keys.map((line) => line.split("="))) };
      const drill = spawnSync(process.execPath, args, {
        env: { ...env, NTT_CONSOLE_KIT_PASSPHRASE: "correct horse battery" },
      });
      expect(`${drill.stdout}`).toContain("Ready to pause: 3 of 3");
    }
  });

  it("names a chain whose RPC hangs and pauses it once it returns, and lets a wallet stand in for the key", async () => {
    const page = await signedIn("/emergency");
    const proxy = await startRpcProxy(infoOf("Sepolia").rpcUrl, { fault: "hang" });
    try {
      const { coreBridge } = file("overrides.json").chains.Sepolia.contracts;
      await call(page, "PUT", "/api/endpoints/Testnet/Sepolia", { rpc: [proxy.url], coreBridge });
      await nodeOf("BaseSepolia").client.setBalance({ address: pauseSender.evm.address, value: 0n });
      await page.reload();
      await click(page, "Pause DEMO on every chain");
      await click(page, "Pause now");
      await row(page, "Solana").getByText("Paused", { exact: true }).waitFor();
      await row(page, "Sepolia").getByText("It will be paused as soon as it answers.").waitFor();
      await page.getByRole("alert").getByText("Not paused yet: Sepolia, BaseSepolia").waitFor();
      await expectPresentable(page, "emergency-left");

      await click(row(page, "BaseSepolia"), "Send from my wallet");
      await page.getByText("Not paused yet: Sepolia", { exact: true }).waitFor();
      proxy.reset();
      await page.getByText("DEMO: paused on every chain").waitFor();
      expect(pausedOnChain()).toEqual([...EVM, "Solana"]);
    } finally {
      await proxy.stop();
    }
  });
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Connection, Transaction } from "@solana/web3.js";
import type { Browser, Page } from "playwright-core";
import { encodeFunctionData, parseAbi, parseUnits } from "viem";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { connectNode } from "@/sandbox/evm/node";
import { deployer, multisigSigners } from "@/sandbox/signers";
import { expectPresentable, launchBrowser, openPage } from "../support/browser";
import { startDemo } from "../support/console";
import { API_KEY, startSafeService, type SafeService } from "../support/safe-service";
import { squadsApp } from "../support/squads-app";
import { installTestWallets, signIn } from "../support/test-wallets";

const [first, second] = multisigSigners;
const abi = parseAbi(["function setInboundLimit(uint256, uint16)", "function addOwnerWithThreshold(address, uint256)"]);
let browser: Browser, demo: Awaited<ReturnType<typeof startDemo>>, service: SafeService;
let sepolia: any, squads: ReturnType<typeof squadsApp>, rpcs: Record<number, string>;

beforeAll(async () => {
  [demo, browser] = await Promise.all([startDemo(), launchBrowser()]);
  const [deployment, { chains }] = ["deployment.json", "demo.json"].map((name) =>
    JSON.parse(readFileSync(join(demo.dir, name), "utf8")),
  );
  const nodeOf = (name: string) => chains.find(({ chain }: any) => chain === name);
  rpcs = Object.fromEntries(chains.map(({ chainId, rpcUrl }: any) => [chainId, rpcUrl]));
  sepolia = deployment.chains.Sepolia;
  service = await startSafeService(connectNode(nodeOf("Sepolia")));
  const [{ manager, owner: vault }, { rpcUrl }] = [deployment.chains.Solana, nodeOf("Solana")];
  squads = squadsApp({
    ...{ rpcUrl, manager, vault, vaultIndex: 0, multisig: deployment.console.chains.Solana.multisigs[0] },
    async send({ instructions, signers }) {
      return new Connection(rpcUrl, "confirmed").sendTransaction(new Transaction().add(...instructions), signers);
    },
  });
});

afterAll(async () => {
  await Promise.all([browser?.close(), service?.stop()]);
  await demo?.stop();
});

async function open(path: string) {
  const page = await openPage(browser);
  await installTestWallets(page, { signer: first, rpcs });
  await signIn(page, demo.url + path);
  return page;
}

const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();

// The tests share one demo, in order.
describe("other tools", () => {
  it("an admin turns the Safe service on, and its key never comes back", async () => {
    const page = await open("/tokens/demo/queue");
    await page.getByText("Pending Safe transactions on Sepolia and BaseSepolia are not shown").waitFor();
    await page.getByRole("link", { name: "Turn it on" }).click();
    await press(page, "Turn on the Safe service of Sepolia on Testnet");
    await page.getByLabel("API key").fill(API_KEY);
    await page.getByLabel("Address (optional)").fill("no address");
    await press(page, "Save");
    await page.locator("[name=url][aria-invalid]").waitFor();
    await page.getByLabel("Address (optional)").fill(service.url);
    await press(page, "Save");
    await page.getByText("Working").waitFor();
    await expectPresentable(page, "settings-safe-service");
    const html = await (await page.reload())!.text();
    expect([html.includes(API_KEY), html.includes(service.url)]).toEqual([false, false]);
  });

  it("the queue shows what others propose, and one of them is imported and signed", async () => {
    const data = encodeFunctionData({ abi, functionName: "setInboundLimit", args: [parseUnits("25000", 18), 1] });
    await service.signInApp(second, sepolia.owner, { to: sepolia.manager, data, nonce: 0 });
    const addOwner = encodeFunctionData({
      abi,
      functionName: "addOwnerWithThreshold",
      args: [deployer.evm.address, 1n],
    });
    await service.signInApp(second, sepolia.owner, { to: sepolia.owner, data: addOwner, nonce: 1 });
    await service.signInApp(second, sepolia.owner, { to: deployer.evm.address, data, operation: 1, nonce: 2 });
    await squads.propose([squads.limit(42n)], { approvals: 2 });
    await squads.proposeConfig([{ __kind: "ChangeThreshold", newThreshold: 1 }]);

    const page = await open("/tokens/demo/queue");
    await press(page, "Read now");
    await page.getByText("25,000 DEMO per day").first().waitFor();
    await page.getByText("Changes the approvals needed from 2 to 1.").waitFor();
    expect(await page.getByText("This changes who controls the multisig").count()).toBe(2);
    await page.getByLabel("Transaction", { exact: true }).fill("{");
    await press(page, "Decode");
    await page.getByText("This is not valid JSON").waitFor();

    await press(page, "Import Nonce 0 on Sepolia");
    await page.getByLabel("Title").fill("Take more from Solana");
    await page.getByLabel("Reason").fill("Proposed in Safe's app.");
    expect(await page.getByText("This is an armed emergency pause").count()).toBe(1);
    await expectPresentable(page, "queue");
    await press(page, "Create proposal");
    await page.waitForURL("**/proposals/*");
    await page.getByRole("img", { name: "signed", exact: true }).waitFor();
    await press(page, "Sign");
    await page.getByRole("button", { name: "Execute on Sepolia" }).waitFor();
    await expect.poll(() => service.transactions[0].confirmations.length, { timeout: 60_000 }).toBe(2);

    service.behaviour.rewrite = (listed) => (listed.nonce === "0" ? { ...listed, operation: 1 } : listed);
    await page.evaluate(
      `fetch("/api/tokens/demo/queue/refresh", { method: "POST", headers: { "content-type": "application/json" } })`,
    );
    await page.getByText("Not verified", { exact: true }).waitFor();
    expect(await page.getByRole("button", { name: "Execute" }).isDisabled()).toBe(true);
    await page.getByText("Sepolia: It is not verified.").waitFor();
    await expectPresentable(page, "proposal-disputed");
  });
});

import type { Browser } from "playwright-core";
import { encodeFunctionData, pad } from "viem";
import { afterAll, beforeAll, expect, it } from "vitest";
import { wormholeChainId } from "@/lib/ntt/chains";
import { startSandbox, type Sandbox } from "@/sandbox";
import { overridesText } from "@/sandbox/files";
import { multisigSigners } from "@/sandbox/signers";
import { expectPresentable, launchBrowser, openPage } from "../support/browser";
import { startConsole } from "../support/console";
import { managerCall } from "../support/evm";
import { installTestWallets, signIn } from "../support/test-wallets";
import { click } from "./demo-rig";

let sandbox: Sandbox, browser: Browser, app: Awaited<ReturnType<typeof startConsole>>;

beforeAll(async () => {
  [sandbox, browser, app] = await Promise.all([
    startSandbox({ solana: false }),
    launchBrowser(),
    startConsole({ env: { NTT_CONSOLE_POLL_SECONDS: "1" } }),
  ]);
});

afterAll(async () => {
  await browser?.close();
  await app?.stop();
  await sandbox?.stop();
});

it("leads through a migration, and names the transfer that it waits for", async () => {
  const page = await openPage(browser);
  await installTestWallets(page, { signer: multisigSigners[0] });
  await signIn(page, app.setupLink);
  const post = async (path: string, data: object) =>
    expect((await page.request.post(app.url + path, { data, headers: { origin: app.url } })).ok()).toBe(true);
  await post("/api/tokens", { name: "DEMO", text: sandbox.deployment, overrides: overridesText(sandbox.chains) });
  const [sepolia, base] = sandbox.evm;
  await sepolia.transfer({ from: multisigSigners[2], amount: 10n ** 18n, to: base.chain });
  const added = await Promise.all(sandbox.evm.map((chain) => chain.deployTransceiver()));

  await page.goto(`${app.url}/tokens/demo/transceivers`);
  await click(page, "Add, replace or remove");
  await page.getByLabel("Add on Sepolia").fill(added[0]);
  await page.getByLabel("Threshold").fill("2");
  await click(page, "Save and see the stages");
  await page.getByRole("dialog").getByText("The threshold on BaseSepolia cannot be 2").waitFor();
  await page.getByLabel("Add on BaseSepolia").fill(added[1]);
  await expectPresentable(page, "transceivers-dialog");
  await click(page, "Save and see the stages");
  await page.getByRole("link", { name: "Review this stage" }).click();
  await page.getByText("stage 1 of 5: register").waitFor();

  for (const [i, chain] of sandbox.evm.entries()) {
    const args = [wormholeChainId(sandbox.evm[1 - i].chain), pad(added[1 - i])];
    const data = encodeFunctionData({ abi: chain.abis.transceiver, functionName: "setWormholePeer", args });
    await chain.sendAs(chain.ownerSafe, managerCall(chain, "setTransceiver", added[i]));
    await chain.sendAs(chain.ownerSafe, { to: added[i], data });
  }
  await post("/api/tokens/demo/refresh", {});
  await page.goto(`${app.url}/tokens/demo/transceivers`);
  await page.getByText(/Transfer Sepolia-0 .* would be stranded/).waitFor();
  expect(await page.getByRole("link", { name: "Review this stage" }).count()).toBe(0);
  await expectPresentable(page, "transceivers-drain");

  await click(page, "Give up transfer Sepolia-0");
  await click(page, "Give it up");
  await page.getByRole("link", { name: "Review this stage" }).click();
  await page.getByRole("heading", { name: "Transfers that this would strand" }).waitFor();
  await page.getByLabel("Reason").fill("One forged message must not be enough.");
  await click(page, "Create proposal");
  await page.waitForURL(/\/proposals\/\d+$/);
  await page.getByText(/Transfer Sepolia-0 .* would be stranded/).waitFor();
  await expectPresentable(page, "transceivers-proposal");
}, 240_000);

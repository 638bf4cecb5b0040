import { keccak256 } from "viem";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { startSandbox, type Sandbox } from "@/sandbox";
import { ownArtifacts } from "@/sandbox/evm/artifacts";
import { callTo } from "@/sandbox/evm/node";
import { overridesText } from "@/sandbox/files";
import { deployer, multisigSigners } from "@/sandbox/signers";
import { transferOwnership } from "@/lib/platforms/solana/calls";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { expectPresentable, launchBrowser, openPage, screenshot } from "../support/browser";
import { startConsole } from "../support/console";
import { managerCall } from "../support/evm";
import { installTestWallets, signIn } from "../support/test-wallets";

let sandbox: Sandbox, browser: Browser, app: Awaited<ReturnType<typeof startConsole>>;

// A key owns Sepolia, the manager on BaseSepolia cannot mint, and a transfer is pending on Solana.
beforeAll(async () => {
  [sandbox, browser, app] = await Promise.all([
    startSandbox(),
    launchBrowser(),
    startConsole({ env: { NTT_CONSOLE_POLL_SECONDS: "30" } }),
  ]);
  const [[sepolia, base], solana] = [sandbox.evm, sandbox.solana!];
  await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferOwnership", deployer.evm.address));
  await base.sendAs(base.ownerSafe, callTo(base.token, ownArtifacts.DemoToken, "setMinter", [deployer.evm.address]));
  const vault = { manager: solana.manager, sender: solana.vault };
  await solana.execSquads([toInstruction(transferOwnership(vault, deployer.solana.address))]);
});

afterAll(async () => {
  await browser?.close();
  await app?.stop();
  await sandbox?.stop();
});

async function signedIn(url: string) {
  const page = await openPage(browser);
  await installTestWallets(page, { signer: multisigSigners[0] });
  await signIn(page, url);
  return page;
}

const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();
const previewOf = (page: Page) => page.getByRole("group", { name: "Preview" });

async function createProposal(page: Page, title: string) {
  await press(page, "Create proposal");
  await page.waitForURL(/\/proposals\/\d+$/);
  await page.getByRole("heading", { name: title }).waitFor();
}

// The tests share one console, in order.
describe("the actions page", () => {
  it("guides a handover, and keeps what was typed through a refusal", async () => {
    const page = await signedIn(app.setupLink);
    const [sepolia, base] = sandbox.evm;
    const text = sandbox.deployment.replace(sepolia.ownerSafe, deployer.evm.address);
    const data = { name: "DEMO", text, overrides: overridesText(sandbox.chains) };
    expect((await page.request.post(`${app.url}/api/tokens`, { data, headers: { origin: app.url } })).ok()).toBe(true);
    await page.goto(`${app.url}/tokens/demo/actions`);
    await page.getByText("Ownership on Solana is pending").waitFor();
    await expectPresentable(page, "actions");

    await press(page, "Hand over");
    const chosen = page.getByRole("dialog").getByRole("group", { name: "Sepolia", exact: true });
    await chosen.getByLabel("New owner").fill(base.ownerSafe);
    await chosen.getByLabel("New pauser").fill("0x12");
    await press(page, "Preview");
    await chosen.locator("[name$=pauser][aria-invalid]").waitFor();
    await expectPresentable(page, "actions-handover");
    await chosen.getByLabel("New pauser").fill("");
    await press(page, "Preview");
    await page.getByRole("alert").getByText("has no code on Sepolia").waitFor();

    await chosen.getByLabel("New owner").fill(sepolia.ownerSafe);
    await press(page, "Preview");
    await previewOf(page).getByText(`Pausers do not move with ownership: ${sepolia.pauserSafe}`).waitFor();
    await expectPresentable(page, "actions-handover-preview");
    await press(page, "Back");
    expect(await chosen.getByLabel("New owner").inputValue()).toBe(sepolia.ownerSafe);
    await press(page, "Preview");
    await page.getByLabel("Reason").fill("The deployer's key is retired.");
    await createProposal(page, "Hand over Sepolia");
  });

  it("previews an upgrade with its code hash, and every other form", async () => {
    const page = await signedIn(`${app.url}/tokens/demo/actions`);
    const base = sandbox.evm[1];
    const address = await base.deployManagerImplementation("1.3.1");
    const forms: [button: string, fill: () => Promise<unknown>, shown: string][] = [
      [
        "Upgrade the manager on BaseSepolia",
        () => page.getByRole("dialog").getByLabel("Implementation").fill(address),
        keccak256((await base.client.getCode({ address }))!),
      ],
      ["Relaying from Sepolia", () => page.getByLabel("Special relaying").check(), "special relaying for"],
      ["Broadcast from Solana", () => page.getByLabel("Its identity").check(), "the transceiver's identity"],
      ["Change pauser on BaseSepolia", () => page.getByLabel("New pauser").fill(base.ownerSafe), "pauser-is-owner"],
      [
        "Propose a pause",
        () => page.getByLabel("Solana", { exact: true }).uncheck(),
        "chains.BaseSepolia.paused: true",
      ],
    ];
    for (const [button, fill, shown] of forms) {
      await press(page, button);
      await fill();
      await screenshot(page, `actions-form-${button}`);
      await press(page, "Preview");
      await previewOf(page).getByText(shown).waitFor();
      await screenshot(page, `actions-preview-${button}`);
      await page.keyboard.press("Escape");
    }
    await press(page, "Cancel the transfer");
    await previewOf(page).getByText("cancelled").waitFor();
  });

  it("turns a finding on the overview into a proposal", async () => {
    const page = await signedIn(`${app.url}/tokens/demo`);
    const finding = page
      .getByRole("list", { name: "Findings" })
      .getByRole("listitem")
      .filter({ hasText: "not-minter" });
    await finding.getByRole("button", { name: "Propose a fix" }).click();
    await previewOf(page).getByText("1 transaction from a Safe, 2 of 3").waitFor();
    expect(await page.getByLabel("Reason").inputValue()).toContain("cannot mint");
    await expectPresentable(page, "actions-fix");
    await createProposal(page, "Fix not-minter on BaseSepolia");
  });
});

import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { startSandbox } from "@/sandbox";
import { startRpcProxy } from "@/sandbox/rpc-proxy";
import { multisigSigners } from "@/sandbox/signers";
import { expectPresentable, launchBrowser, openPage } from "../support/browser";
import { startConsole } from "../support/console";
import { installTestWallets, signIn } from "../support/test-wallets";

const [admin, colleague] = multisigSigners;
let browser: Browser;
let app: Awaited<ReturnType<typeof startConsole>>;

beforeAll(async () => {
  app = await startConsole();
  browser = await launchBrowser();
});

afterAll(async () => {
  await browser?.close();
  await app?.stop();
});

async function signedIn(url: string, signer = admin, platform: "evm" | "solana" = "evm") {
  const page = await openPage(browser);
  await installTestWallets(page, { signer });
  await signIn(page, url, platform);
  return page;
}

const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();
const row = (page: Page, text: string) => page.getByRole("main").getByRole("listitem").filter({ hasText: text });

async function confirm(page: Page, name: string) {
  await press(page, name);
  await page.getByRole("dialog").waitFor({ state: "hidden" });
}

// The tests share one console, and the last reads the log that the others wrote.
describe("settings", () => {
  it("renames the member", async () => {
    const page = await signedIn(`${app.setupLink}&next=/settings`);
    await page.getByLabel("Name").fill("Signer 1");
    await page.keyboard.press("Enter");
    await page.getByRole("button", { name: "Account: Signer 1" }).waitFor();
    await expectPresentable(page, "settings-profile");
  });

  it("adds a member, changes their roles and removes them, but never the last admin", async () => {
    const page = await signedIn(`${app.url}/settings/members`);
    await press(page, "Add member");
    await page.getByLabel("Name").fill("Signer 2");
    await page.getByLabel("Wallet address").fill("0x1234");
    await press(page, "Save");
    await page.locator("[name=address][aria-invalid]").waitFor();
    expect(await page.getByLabel("Name").inputValue()).toBe("Signer 2");
    await expectPresentable(page, "settings-member-dialog");
    await page.getByLabel("Wallet address").fill(colleague.solana.address);
    await confirm(page, "Save");

    await press(page, "Edit Signer 2");
    await page.getByLabel("Responder").check();
    await confirm(page, "Save");
    await row(page, "Signer 2").getByText("Responder").waitFor();
    await expectPresentable(page, "settings-members");

    const theirs = await signedIn(`${app.url}/settings/members`, colleague, "solana");
    await row(theirs, "(you)").waitFor();
    expect(await theirs.getByRole("button", { name: /^(Add|Edit|Remove) / }).count()).toBe(0);
    expect(await theirs.getByRole("link", { name: /RPC endpoints|API tokens/ }).count()).toBe(0);

    await press(page, "Remove Signer 1");
    await press(page, "Remove");
    await page.getByText("Signer 1 is the last admin").waitFor();
    await press(page, "Cancel");
    await press(page, "Remove Signer 2");
    await confirm(page, "Remove");
    await row(page, "Signer 2").waitFor({ state: "detached" });
    await theirs.reload();
    await theirs.waitForURL(/\/sign-in/);
  });

  it("shows an API token once, and it works until it is revoked", async () => {
    const page = await signedIn(`${app.url}/settings/api-tokens`);
    await press(page, "New API token");
    await page.getByLabel("Name").fill("CI");
    await press(page, "Create");
    const secret = await page.getByRole("group", { name: "API token" }).innerText();
    await confirm(page, "Done");
    const status = async () =>
      (await fetch(`${app.url}/api/me`, { headers: { authorization: `Bearer ${secret}` } })).status;
    expect(await status()).toBe(200);
    await row(page, "CI").waitFor();
    expect(await page.content()).not.toContain(secret);
    await expectPresentable(page, "settings-api-tokens");

    await press(page, "Revoke CI");
    await confirm(page, "Revoke");
    expect(await status()).toBe(401);
  });

  it("tests each RPC endpoint, edits one at a time, and never shows a secret again", async () => {
    const sandbox = await startSandbox({ evm: 1, solana: false });
    onTestFinished(sandbox.stop);
    const node = sandbox.evm[0].rpcUrl;
    const keyed = await startRpcProxy(node, { requiredHeaders: { "x-api-key": "secret-key-3" } });
    onTestFinished(keyed.stop);
    const down = await startRpcProxy(node, { fault: "reset" });
    onTestFinished(down.stop);
    const page = await signedIn(`${app.url}/settings/rpc`);
    await press(page, "Add chain");
    const dialog = page.getByRole("dialog");
    await dialog.getByLabel("Network").selectOption("Testnet");
    await dialog.getByLabel("Chain", { exact: true }).selectOption("BaseSepolia");
    await dialog.getByLabel("RPC URLs").fill("not-an-address");
    await press(page, "Save");
    await page.locator("[name=rpc][aria-invalid]").waitFor();
    const typed = `${node}/?secret-key-1\n${down.url}/secret-key-2\n`;
    await dialog.getByLabel("RPC URLs").fill(typed);
    await press(page, "Save");
    await dialog.getByText(/RPC 1 serves Sepolia on Testnet.*RPC 2 could not be reached/).waitFor();
    expect(await dialog.getByLabel("RPC URLs").inputValue()).toBe(typed);
    await expectPresentable(page, "settings-rpc-refused");
    await dialog.getByLabel("Chain", { exact: true }).selectOption("Sepolia");
    await dialog.getByLabel("Save even if it does not answer").check();
    await confirm(page, "Save");

    await press(page, "Add an endpoint to Sepolia on Testnet");
    await dialog.getByLabel("RPC URL").fill(keyed.url);
    await press(page, "Save");
    await dialog.getByText("refused its key").waitFor();
    await dialog.getByLabel("Headers").fill("x-api-key: secret-key-3");
    await expectPresentable(page, "settings-rpc-add");
    await page.keyboard.press("Escape");
    await press(page, "Add an endpoint to Sepolia on Testnet");
    expect(await dialog.getByLabel("RPC URL").inputValue()).toBe(keyed.url);
    expect(await page.evaluate("JSON.stringify([localStorage, sessionStorage])")).not.toMatch(/secret-key|http:/);
    await confirm(page, "Save");
    await press(page, "Edit RPC 3 of Sepolia on Testnet");
    await dialog.getByLabel("Trusted").check();
    await confirm(page, "Save");
    await press(page, "Set the call budget of Sepolia on Testnet");
    await dialog.getByLabel("Calls a day").fill("50,000");
    await confirm(page, "Save");
    await page.getByText("Budget: 50,000 calls a day").waitFor();

    const send = (path: string, init: RequestInit) =>
      page.evaluate(
        async ([path, init]) => (await fetch(path, { ...init, headers: { "content-type": "application/json" } })).ok,
        [path, init] as const,
      );
    const body = JSON.stringify({ name: "Acme", text: sandbox.deployment });
    expect(await send("/api/tokens", { method: "POST", body })).toBe(true);
    await row(page, "RPC 2").getByText("It could not be reached").waitFor({ timeout: 30_000 });
    expect(await row(page, "RPC 3").innerText()).toMatch(/Trusted\s+Headers\s+Answering\s+No lag\s+[1-9]\d* calls/);
    await page.reload();
    expect(await page.content()).not.toContain("secret-key");
    await expectPresentable(page, "settings-rpc");

    await press(page, "Remove RPC 2 of Sepolia on Testnet");
    await confirm(page, "Remove");
    await row(page, "RPC 2").getByText("Trusted").waitFor();
    await press(page, "Remove the RPC endpoints of Sepolia on Testnet");
    await confirm(page, "Remove");
    await page.getByText("It has no endpoint").waitFor();
    expect(await send("/api/tokens/acme", { method: "DELETE" })).toBe(true);
    await page.getByText("No RPC endpoints yet").waitFor();
  });

  it("labels an address, whatever its letter case", async () => {
    const page = await signedIn(`${app.url}/settings/labels`);
    await press(page, "Add label");
    await page.getByRole("textbox", { name: "Address" }).fill(colleague.evm.address.toLowerCase());
    await page.getByRole("textbox", { name: "Label" }).fill("Treasury");
    await page.reload();
    await press(page, "Add label");
    await page.getByText("What you entered earlier is still here").waitFor();
    await confirm(page, "Save");
    expect(await row(page, "Treasury").innerText()).toContain(colleague.evm.address);

    await press(page, "Add label");
    expect(await page.getByRole("textbox", { name: "Address" }).inputValue()).toBe("");
    await page.getByRole("textbox", { name: "Address" }).fill(colleague.evm.address);
    await page.getByRole("textbox", { name: "Label" }).fill("Treasury Safe");
    await press(page, "Save");
    await page.getByText('already labelled "Treasury"').waitFor();
    await confirm(page, "Replace the label");
    await row(page, "Treasury Safe").waitFor();
    await expectPresentable(page, "settings-labels");

    await press(page, "Remove the label “Treasury Safe”");
    await confirm(page, "Remove");
    await page.getByText("No labels yet").waitFor();
  });

  it("tells all of it in the audit log, which filters and exports", async () => {
    const page = await signedIn(`${app.url}/audit`);
    const entry = row(page, "Changed the roles of Signer 2 from viewer to viewer, responder");
    await entry.getByText(/^Entry \d+$/).click();
    expect(await entry.innerText()).toMatch(/Previous hash\s+0x[0-9a-f]{64}/);
    await expectPresentable(page, "audit");

    await page.getByLabel("Kind").selectOption("API token");
    await press(page, "Filter");
    await page.getByText("Matching entries").waitFor();
    expect(await row(page, "Entry").count()).toBe(2);
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("link", { name: "Export CSV" }).click(),
    ]);
    expect(download.suggestedFilename()).toMatch(/-filtered\.csv$/);

    await page.goto(`${app.url}/audit?before=3`);
    await page.getByRole("link", { name: "Newest" }).waitFor();
    expect(await row(page, "Entry").count()).toBe(2);
    await page.goto(`${app.url}/audit?from=yesterday`);
    await page.getByText("Give a date such as").waitFor();
  });
});

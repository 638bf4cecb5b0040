import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Browser, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { knownChains, nativeChainId, platformOf } from "@/lib/ntt/chains";
import { editDeployment } from "@/lib/ntt/file";
import { startSandbox, type Sandbox } from "@/sandbox";
import { multisigSigners } from "@/sandbox/signers";
import { expectPresentable, launchBrowser, openPage } from "../support/browser";
import { startConsole } from "../support/console";
import { installTestWallets, signIn } from "../support/test-wallets";

const dir = mkdtempSync(join(tmpdir(), "ntt-console-import-"));
let browser: Browser;
let sandbox: Sandbox;
let app: Awaited<ReturnType<typeof startConsole>>;

beforeAll(async () => {
  [app, sandbox, browser] = await Promise.all([
    startConsole({ env: { NTT_CONSOLE_POLL_SECONDS: "30" } }),
    startSandbox({ dir, solana: false }),
    launchBrowser(),
  ]);
});

afterAll(async () => {
  await browser?.close();
  await Promise.all([app?.stop(), sandbox?.stop()]);
  rmSync(dir, { recursive: true });
});

async function signedIn(url: string) {
  const page = await openPage(browser);
  await installTestWallets(page, { signer: multisigSigners[0] });
  await signIn(page, url);
  return page;
}

const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();

async function choose(page: Page, name: string, buffer: Buffer) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page, name)]);
  await chooser.setFiles({ name: "file.json", mimeType: "application/json", buffer });
}

// The tests share one console, which starts empty.
describe("adding a token", () => {
  it("takes the files as PowerShell saves them, with limits in base units", async () => {
    const page = await signedIn(app.setupLink);
    await page.getByRole("link", { name: "Add a token" }).click();
    await page.getByLabel("deployment.json").fill('{ "network": "Testnet", "chains": { "Sepola": {} } }');
    await page.getByText(/Did you mean "?Sepolia/).waitFor();

    const inBaseUnits = editDeployment(sandbox.deployment, [
      { path: ["chains", "BaseSepolia", "limits", "outbound"], value: "10000000000" },
    ]);
    await choose(
      page,
      "Choose deployment.json",
      Buffer.from(`\ufeff${inBaseUnits.replaceAll("\n", "\r\n")}`, "utf16le"),
    );
    await page.getByText("Which unit").waitFor();
    await choose(page, "Choose overrides.json", readFileSync(join(dir, "overrides.json")));
    await page.getByLabel("BaseSepolia RPC").waitFor();
    await expectPresentable(page, "import");
    await press(page, "They are base units");
    await page.getByText("2 chains on Testnet").waitFor();
    await page.getByLabel("Name").fill("First");
    const stored = await page.evaluate<string>("JSON.stringify(localStorage)");
    expect([stored.includes("First"), stored.includes(sandbox.evm[0].rpcUrl)]).toEqual([true, false]);
    await press(page, "Add token");
    await page.getByText("In sync").waitFor();
    await page.getByRole("list", { name: "Chains" }).getByText("BaseSepolia", { exact: true }).click();
    await expectPresentable(page, "overview-two-chains");
    expect(await page.content()).not.toContain(sandbox.evm[0].rpcUrl);
  });

  const limitOf = (page: Page, chain: string) =>
    page.getByRole("group", { name: chain, exact: true }).getByLabel("Outbound limit");
  const shows = (field: Locator, value: string) =>
    expect.poll(() => field.inputValue(), { timeout: 60_000 }).toBe(value);
  const savedLimits = async (page: Page) => {
    const { chains } = await (await page.request.get(`${app.url}/api/tokens/first/config`)).json();
    return [chains.Sepolia, chains.BaseSepolia].map(({ limits }) => Number(limits.outbound));
  };

  it("keeps an edit when another is saved first, and undoes nothing unseen", async () => {
    const page = await signedIn(`${app.url}/tokens/first/edit`);
    await limitOf(page, "Sepolia").fill("7");
    const text = editDeployment(sandbox.deployment, [
      { path: ["chains", "Sepolia", "limits", "outbound"], value: "12500.0" },
      { path: ["chains", "BaseSepolia", "limits", "outbound"], value: "5.5" },
    ]);
    await page.request.put(`${app.url}/api/tokens/first/config`, { data: { text }, headers: { origin: app.url } });
    const file = await (await page.request.get(`${app.url}/api/tokens/first/config`)).json();
    expect(file.chains.BaseSepolia.limits.outbound).toBe("5.500000");

    await press(page, "Save and review");
    expect(await page.getByRole("list", { name: "Conflicts" }).innerText()).toBe(
      "chains.Sepolia.limits.outbound: yours is 7, theirs is 12,500",
    );
    await expectPresentable(page, "config-conflict");
    await press(page, "Keep mine");
    await press(page, "Save and review");
    await page.waitForURL(/\/review$/);
    expect(await savedLimits(page)).toEqual([7, 5.5]);
  });

  it("closes a route and retires a chain in the form, and takes both back", async () => {
    const page = await signedIn(`${app.url}/tokens/first/edit`);
    const [sepolia, base] = ["Sepolia", "BaseSepolia"].map((name) => page.getByRole("group", { name, exact: true }));
    for (const chain of [sepolia, base]) await chain.getByText("Close routes, or retire the chain").click();
    const [close, retire] = [
      sepolia.getByLabel("Close the route with BaseSepolia"),
      base.getByLabel("Retire BaseSepolia"),
    ];
    await close.check();
    expect(await base.getByLabel("Close the route with Sepolia").isChecked()).toBe(true);
    expect(await sepolia.getByLabel("Inbound from BaseSepolia").count()).toBe(0);

    await retire.check();
    expect([await close.isChecked(), await close.isDisabled()]).toEqual([true, true]);
    await page.getByText("Sepolia will refuse transfers from BaseSepolia").waitFor();
    await expectPresentable(page, "config-retire");
    await retire.uncheck();
    await base.getByLabel("Close the route with Sepolia").uncheck();
    await shows(sepolia.getByLabel("Inbound from BaseSepolia"), "10000");
    expect(await close.isChecked()).toBe(false);
  });

  it("keeps unsaved edits through anything, for the member who typed them alone", async () => {
    const page = await signedIn(`${app.url}/tokens/first/edit`);
    const [sepolia, base] = [limitOf(page, "Sepolia"), limitOf(page, "BaseSepolia")];
    await sepolia.fill("8");
    await page.getByLabel("Note").fill("Eight");
    await page.getByRole("link", { name: "Actions" }).click();
    await page.waitForURL(/\/actions$/);
    await page.getByRole("link", { name: "Config" }).click();
    await shows(sepolia, "8");
    await press(page, "Match the chains");
    await shows(base, "10000");
    await page.reload();
    await shows(sepolia, "8");

    await page.context().setOffline(true);
    await press(page, "Save and review");
    await page.getByText("The console cannot be reached").waitFor();
    await page.context().setOffline(false);
    const { address } = multisigSigners[1].evm;
    const data = { name: "Colleague", roles: ["proposer"], address };
    await page.request.post(`${app.url}/api/members`, { data, headers: { origin: app.url } });
    await page.context().clearCookies();
    await press(page, "Save and review");
    await page.getByText("Your session has ended", { exact: true }).waitFor();

    const theirs = await page.context().newPage();
    await installTestWallets(theirs, { signer: multisigSigners[1] });
    await signIn(theirs, `${app.url}/tokens/first/edit`);
    await theirs.getByLabel("Note").fill("Theirs");
    await shows(limitOf(theirs, "Sepolia"), "7");
    await theirs.close();
    await page.context().clearCookies();

    await signIn(page, `${app.url}/tokens/first/edit`);
    await shows(page.getByLabel("Note"), "Eight");
    await press(page, "Save and review");
    await page.waitForURL(/\/review$/);
    expect(await savedLimits(page)).toEqual([8, 10_000]);

    await page.getByRole("link", { name: "Config" }).click();
    await shows(page.getByLabel("Note"), "");
    await press(page, "Match the chains");
    await shows(sepolia, "10000");
    await press(page, "Save and review");
    await page.getByText("Nothing to change").waitFor();
  });

  it("finds a deployment from one manager, once the token is removed", async () => {
    const page = await signedIn(`${app.url}/tokens/first/edit`);
    await press(page, "Remove token");
    await press(page, "Remove");
    await page.getByRole("link", { name: "Add a token" }).and(page.locator(".bg-accent-solid")).click();
    await page.getByLabel("From one manager").check();
    await page.getByLabel("Network").selectOption("Testnet");
    await page.getByLabel("Chain", { exact: true }).selectOption("BaseSepolia");
    await page.getByLabel("Manager address").fill(sandbox.evm[1].manager);
    await page.getByLabel("Name").fill("First");
    await press(page, "Add token");
    await page.getByRole("button", { name: /^Sepolia to BaseSepolia: Open/ }).waitFor();
    await page.getByText("In sync").waitFor();
  });

  it("draws 32 chains, by keyboard too, and never calls unread ones in sync", async () => {
    const page = await signedIn(`${app.url}/tokens/new`);
    const names = knownChains
      .filter((chain) => platformOf(chain) === "evm" && nativeChainId("Mainnet", chain))
      .slice(0, 32);
    const inbound = (own: string) =>
      Object.fromEntries(names.filter((name) => name !== own).map((name) => [name, "1.0"]));
    const chains = Object.fromEntries(
      names.map((name) => [name, { manager: sandbox.evm[0].manager, limits: { inbound: inbound(name) } }]),
    );
    await page.getByLabel("deployment.json").fill(JSON.stringify({ network: "Mainnet", chains }));
    await page.getByLabel("Name").fill("Wide");
    await press(page, "Add token");
    await page.getByText("992 not known").waitFor();
    expect(await page.getByText("In sync").count()).toBe(0);
    await page.getByRole("table", { name: "Routes" }).locator("button").first().focus();
    await page.keyboard.press("ArrowDown");
    await page.getByText(`${names[2]} → ${names[1]}`).waitFor();

    await page.goto(app.url);
    await page.getByText("32 chains not read").waitFor();
    await expectPresentable(page, "tokens");
  });
});

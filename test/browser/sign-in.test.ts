import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { multisigSigners } from "@/sandbox/signers";
import { expectPresentable, launchBrowser, openPage } from "../support/browser";
import { startConsole } from "../support/console";
import { connectTestWallet, installTestWallets, pickTestWallet, signIn, startSignIn } from "../support/test-wallets";

const [admin, stranger, colleague] = multisigSigners;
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

async function visitor(signer = admin) {
  const page = await openPage(browser);
  return { page, wallets: await installTestWallets(page, { signer }) };
}

const alertOf = (page: Page) => page.getByRole("main").getByRole("alert").innerText();

// The tests follow one console from its first start, so their order matters.
describe("signing in", () => {
  it("says what to do on a console with no admin, in a browser with no wallet", async () => {
    const page = await openPage(browser);
    await page.goto(`${app.url}/audit`);
    await page.getByText("This console has no admin yet").waitFor();
    expect(page.url()).toBe(`${app.url}/sign-in?next=%2Faudit`);
    expect(await page.getByRole("link", { name: "Emergency pause" }).getAttribute("href")).toBe("/emergency");
    expect(await page.content()).not.toMatch(/privateKey|demo signer/i);

    await page.getByRole("button", { name: "Solana wallet" }).click();
    await page.getByText("No Solana wallet in this browser").waitFor();
    await expectPresentable(page, "sign-in-no-wallet");
    await page.keyboard.press("Escape");
    expect(await alertOf(page)).toContain("No Solana wallet was connected.");
  });

  it("keeps the setup link through a declined signature, then makes the first admin with it", async () => {
    const { page, wallets } = await visitor();
    await page.goto(`${app.setupLink}&next=/settings`);
    await page.getByText("Set up this console").waitFor();
    await expectPresentable(page, "sign-in-setup");

    wallets.declineNext();
    await startSignIn(page);
    expect(await alertOf(page)).toContain("You declined the request in Test Wallet.");

    await startSignIn(page);
    await page.waitForURL(`${app.url}/settings`);
    await page.getByRole("main").getByText("Admin", { exact: true }).waitFor();
    expect(wallets.asked.map(({ method }) => method)).toEqual(["personal_sign", "personal_sign"]);
    expect(wallets.asked[1].payload).toContain(`${new URL(app.url).host} wants you to sign in`);
  });

  it("turns a stranger away, with or without the used link", async () => {
    const { page } = await visitor(stranger);
    await page.goto(app.setupLink);
    await page.getByText("This console is already set up").waitFor();
    await startSignIn(page);
    expect(await alertOf(page)).toContain("already used");

    await page.goto(`${app.url}/sign-in`);
    await startSignIn(page, "solana");
    expect(await alertOf(page)).toContain(`${stranger.solana.address} is not a member`);
  });

  it("links a Solana wallet, which then signs in to the page that was asked for", async () => {
    const { page, wallets } = await visitor();
    await signIn(page, `${app.url}/settings`);
    await page.getByRole("button", { name: "Link Solana wallet" }).click();
    await pickTestWallet(page);
    await page.getByRole("list", { name: "Linked wallets" }).getByText(admin.solana.address).waitFor();

    await page.getByRole("button", { name: /^Account:/ }).click();
    await page.getByRole("button", { name: "Sign out" }).click();
    await page.waitForURL(`${app.url}/sign-in`);

    await signIn(page, `${app.url}/audit?kind=member`, "solana");
    expect(page.url()).toBe(`${app.url}/audit?kind=member`);
    await page.getByText(`linked the wallet ${admin.solana.address}`).waitFor();
    expect(wallets.asked.at(-1)).toMatchObject({ method: "solana_signMessage", from: admin.solana.address });
  });

  it("asks before a link merges a viewer, then unlinks that wallet and bars it", async () => {
    const { page, wallets } = await visitor();
    const press = (name: string | RegExp) => page.getByRole("button", { name, exact: true }).click();
    const { address } = colleague.solana;
    await signIn(page, `${app.url}/settings`);
    const data = { name: "Colleague", address, roles: ["viewer"] };
    await page.request.post(`${app.url}/api/members`, { data, headers: { origin: app.url } });
    await wallets.switchTo(colleague);
    await press("Link Solana wallet");
    await pickTestWallet(page);
    await page.getByText("the only wallet of the viewer Colleague").waitFor();
    await expectPresentable(page, "settings-merge");
    await press("Merge and link");
    await page.getByText("is now merged into you").waitFor();

    const row = page.getByRole("list", { name: "Linked wallets" }).getByRole("listitem").filter({ hasText: address });
    await row.getByRole("button", { name: /^Unlink / }).click();
    await press("Unlink");
    await row.waitFor({ state: "detached" });

    await page.goto(`${app.url}/settings/members`);
    await press("Bar an address");
    await page.getByText("On chain it can still sign").locator("visible=true").waitFor();
    await page.getByRole("textbox", { name: "Address" }).fill(address);
    await press("Bar");
    await page.getByRole("list", { name: "Barred addresses" }).getByTitle(address, { exact: true }).waitFor();
    await expectPresentable(page, "settings-barred");
  });

  it("reconnects both wallets after a reload, follows their accounts, and keeps the chosen theme", async () => {
    const { page, wallets } = await visitor();
    await signIn(page, `${app.url}/settings`);
    await connectTestWallet(page, "solana");
    await page.reload();
    await page.getByRole("button", { name: /^Account:/ }).click();
    const connected = page.getByRole("list", { name: "Connected wallets" });
    for (const { address } of [admin.evm, admin.solana]) await connected.getByTitle(address, { exact: true }).waitFor();
    await expectPresentable(page, "account-menu");

    await wallets.switchTo(stranger);
    for (const { address } of [stranger.evm, stranger.solana])
      await connected.getByTitle(address, { exact: true }).waitFor();
    expect(wallets.asked).toHaveLength(1);

    await page.getByRole("button", { name: "Dark theme" }).click();
    await page.reload();
    expect(await page.evaluate("getComputedStyle(document.body).backgroundColor")).toBe("rgb(13, 14, 18)");
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    expect(await page.evaluate("document.activeElement.id")).toBe("main");
  });

  it("keeps the pause in reach on a page that does not exist", async () => {
    const page = await openPage(browser);
    expect((await page.goto(`${app.url}/nothing-here`))?.status()).toBe(404);
    await page.getByRole("link", { name: "Emergency pause" }).waitFor();
    await expectPresentable(page, "not-found");
  });
});

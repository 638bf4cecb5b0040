import { spawnSync } from "node:child_process";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { beforeEach, describe, expect, it } from "vitest";
import { multisigSigners } from "@/sandbox/signers";
import { expectPresentable, openPage } from "../support/browser";
import { bin } from "../support/console";
import { connectTestWallet, installTestWallets, signIn } from "../support/test-wallets";
import { browser, click, demo, file, openLeg, useDemo } from "./demo-rig";

const CHAINS = ["Sepolia", "BaseSepolia", "Solana"];

useDemo();

function status() {
  const { status, stdout } = spawnSync(process.execPath, [bin, "status", join(demo.dir, "deployment.json"), "--json"]);
  return { code: status, ...JSON.parse(`${stdout}`) };
}

/** A signer's own browser, with both kinds of wallet installed and connected. */
async function asSigner(index: 0 | 1, path: string) {
  const { chains } = file("demo.json");
  const rpcs = Object.fromEntries(chains.map(({ chainId, rpcUrl }: any) => [chainId, rpcUrl]));
  const page = await openPage(browser);
  const wallets = await installTestWallets(page, { signer: multisigSigners[index], rpcs });
  await signIn(page, `${demo.url}${path}`);
  await connectTestWallet(page, "solana");
  return { page, wallets };
}

const leg = (page: Page, chain: string) =>
  page
    .locator("section[id^=leg-]")
    .filter({ has: page.getByRole("heading", { name: new RegExp(`^(\\w\\w )?${chain}$`) }) });

/** Presses a leg's button, and waits until the page shows that it worked. */
async function press(page: Page, chain: string, name: string) {
  const card = await openLeg(page, chain);
  await card.getByText("Verified", { exact: true }).waitFor();
  const button = card.getByRole("button", { name, exact: true });
  await button.waitFor();
  const permanent = card.getByLabel("I understand that the permanent changes");
  if (await permanent.isVisible()) {
    expect(await button.isDisabled()).toBe(true);
    await permanent.check();
  }
  await button.click();
  await Promise.race([button.waitFor({ state: "detached" }), card.getByRole("alert").waitFor()]);
  expect(await card.getByRole("alert").allTextContents()).toEqual([]);
}

// The tests follow one change through one demo, in order.
describe("the demo's change", () => {
  it("is pending when the demo opens, and is reviewed and proposed", async () => {
    expect(status()).toMatchObject({ code: 1, errors: [] });
    const { page } = await asSigner(0, "/");
    await page.getByText("8 changes to review").waitFor();
    await page.getByRole("button", { name: "BaseSepolia to Solana: Planned" }).waitFor();
    await expectPresentable(page, "overview");

    await page.getByRole("link", { name: "Review", exact: true }).click();
    await page.getByText("250,000").first().waitFor();
    expect(await page.getByText("Permanent", { exact: true }).count()).toBeGreaterThanOrEqual(2);
    await expectPresentable(page, "review");
    await page.getByLabel("Reason").fill("BaseSepolia holders asked for a direct route.");
    await page.getByRole("button", { name: "Create proposal" }).click();
    await page.waitForURL("**/proposals/1");
    await leg(page, "Solana").waitFor();
    await expectPresentable(page, "proposal");
  });

  it("is signed by a first signer, whose wallets see only the reviewed transactions", async () => {
    const { page, wallets } = await asSigner(0, "/proposals/1");
    wallets.asked.length = 0;
    const permanent = page.getByLabel("I understand that the permanent changes");
    await permanent.waitFor();
    expect(await page.getByRole("button", { name: "Sign all" }).isDisabled()).toBe(true);
    await permanent.check();
    wallets.declineNext();
    await click(page, "Sign all");
    await page.getByRole("alert").getByText("You declined the request").waitFor();
    await page.getByRole("button", { name: "Skip Sepolia" }).waitFor();
    await expectPresentable(page, "proposal-declined");

    // The second signature never reaches the server, and the page is reloaded.
    await page.route("**/legs/2/submit", (route) => route.abort(), { times: 1 });
    await click(page, "Continue");
    await page.getByRole("alert").getByText("Stopped at BaseSepolia").waitFor();
    await page.reload();
    await page.getByText("Signs 2 legs.").waitFor();
    await permanent.check();
    await click(page, "Sign all");
    await page.getByText("Your part is done.").waitFor();
    expect(wallets.asked.map(({ chainId }) => chainId)).toEqual([11155111, 11155111, 84532, undefined]);
    expect(await page.getByRole("button", { name: "Execute" }).count()).toBe(0);
    expect(status().code).toBe(1);
  });

  it("waits for a second signer, who signs and executes it on the Safes and on Squads", async () => {
    const { page } = await asSigner(1, "/proposals");
    await page.getByRole("heading", { name: "Waiting for my signature" }).waitFor();
    await expectPresentable(page, "proposals");
    await page.getByRole("link", { name: /^#1 / }).click();
    for (const chain of CHAINS) await press(page, chain, chain === "Solana" ? "Approve" : "Sign");
    await press(page, "Sepolia", "Execute");
    await page.getByText("Executed on Sepolia, but not on BaseSepolia, Solana").waitFor();
    await press(page, "BaseSepolia", "Execute");
    await press(page, "Solana", "Execute");

    expect(status()).toMatchObject({ code: 0, changes: [] });
    await page.goto(`${demo.url}/tokens/demo`);
    await page.getByText("In sync").waitFor();
    await page.getByRole("button", { name: /^BaseSepolia to Solana: Open/ }).waitFor();
  });

  it("is told by the audit log", async () => {
    const { page } = await asSigner(1, "/audit?proposal=1");
    const { entries } = await (await page.request.get(`${demo.url}/api/audit?proposal=1`)).json();
    const story: any[] = entries.reverse();
    expect(story[0]).toMatchObject({ kind: "proposal.created", actor: { name: "Signer 1" } });
    expect(
      story.filter(({ kind }) => kind === "leg.signed").map(({ actor, chain }) => `${actor.name} ${chain}`),
    ).toEqual(["Signer 1 Sepolia", "Signer 1 BaseSepolia", "Signer 2 Sepolia", "Signer 2 BaseSepolia"]);
    const executed = story.filter(({ kind }) => kind === "leg.executed");
    expect(executed.map(({ chain }) => chain)).toEqual(CHAINS);
    for (const { transactionId } of executed) expect(transactionId).toMatch(/^\w{64,}$/);
    expect(executed[0].changes.map(({ sentence }: any) => sentence).join()).toContain("10,000 → 250,000 DEMO");
    expect(story.at(-1).kind).toBe("proposal.executed");
    await page.getByText(story[0].summary).waitFor();
  });
});

describe("a demo signer", () => {
  it("edits a limit in the form, and carries it through with no wallet", async () => {
    const page = await openPage(browser);
    await page.goto(`${demo.url}/tokens/demo/edit`);
    await page.getByRole("button", { name: "Signer 1" }).click();
    const outbound = page.getByRole("group", { name: "BaseSepolia", exact: true }).getByLabel("Outbound limit");
    await outbound.fill("1,000");
    await page.getByText("could mark thousands or decimals").waitFor();
    await outbound.fill("1000.1234567");
    await page.getByText("has 7 decimals, but the token on BaseSepolia has 6").waitFor();
    expect(await page.getByRole("button", { name: "Save and review" }).isDisabled()).toBe(true);
    await outbound.fill("2000000");
    await page.getByLabel("Note").fill("Raise the outbound limit");
    await expectPresentable(page, "config");
    await page.getByRole("button", { name: "Save and review" }).click();

    await page.getByLabel("Reason").fill("Demand has grown.");
    await page.getByRole("button", { name: "Create proposal" }).click();
    await press(page, "BaseSepolia", "Sign");
    await page.getByRole("group", { name: "Demo signer" }).getByRole("button", { name: "Signer 3" }).click();
    await page.getByRole("button", { name: "Account: Signer 3" }).waitFor();
    await press(page, "BaseSepolia", "Sign");
    await press(page, "BaseSepolia", "Execute");

    const config = await (await page.request.get(`${demo.url}/api/tokens/demo/config`)).json();
    expect(config.chains.BaseSepolia.limits.outbound).toBe("2000000.000000");
    expect(status().changes).toMatchObject([
      { chain: "BaseSepolia", kind: "outbound-limit", before: "2000000.000000" },
    ]);
  });
});

// One page, and a colleague who works through the API in the meantime.
describe("two people at once", () => {
  let page: Page;
  beforeEach(async () => {
    page = await openPage(browser);
    await page.goto(`${demo.url}/tokens/demo`);
    await page.getByRole("button", { name: "Signer 1" }).click();
    await page.getByRole("button", { name: "Account: Signer 1" }).waitFor();
  });
  const api = async (method: "GET" | "POST" | "PUT", path: string, data?: object) => {
    const response = await page.request.fetch(`${demo.url}/api${path}`, {
      method,
      data,
      headers: { origin: demo.url },
    });
    expect(response.ok(), await response.text()).toBe(true);
    return response.json();
  };
  async function setOutbound(limits: Record<string, string>) {
    const config = await api("GET", "/tokens/demo/config");
    for (const [chain, limit] of Object.entries(limits)) config.chains[chain].limits.outbound = limit;
    await api("PUT", "/tokens/demo/config", { text: JSON.stringify(config) });
  }
  async function colleagueProposes(chain: string): Promise<number> {
    const reviewed = { [chain]: (await api("GET", "/tokens/demo")).digests[chain] };
    return (await api("POST", "/tokens/demo/proposals", { title: "Theirs", reason: "Quicker.", reviewed })).proposal.id;
  }
  const refused = async (text: string) => {
    await click(page, "Create proposal");
    await page.getByRole("alert").getByText(text).waitFor();
  };

  it("keep what the slower one typed and unticked, and Back shows the review as it is now", async () => {
    await page.getByText("In sync").waitFor();
    await setOutbound({ Sepolia: "111.0", BaseSepolia: "222.0" });
    await page.goto(`${demo.url}/tokens/demo/review`);
    const base = page.getByRole("checkbox", { name: "BaseSepolia" });
    await base.uncheck();
    await page.getByLabel("Title").fill("Mine");
    await page.getByLabel("Reason").fill("A long reason.");

    const first = await colleagueProposes("Sepolia");
    await refused(`Proposal #${first} already has`);
    await page.getByText("Already in").waitFor();
    await refused("Tick the chains");
    await base.check();
    const second = await colleagueProposes("BaseSepolia");
    await refused(`Proposal #${second} already has`);
    await page.getByText("Nothing is left to propose").waitFor();
    expect(await page.getByRole("alert").getByText(`Proposal #${second} already has`).count()).toBe(1);
    const typed = () => Promise.all(["Title", "Reason"].map((label) => page.getByLabel(label).inputValue()));
    expect(await typed()).toEqual(["Mine", "A long reason."]);
    await expectPresentable(page, "review-too-late");

    await page.getByRole("link", { name: `proposal #${first}` }).click();
    await leg(page, "Sepolia").waitFor();
    for (const id of [first, second]) await api("POST", `/proposals/${id}/cancel`, {});
    await page.goBack();
    await page.getByRole("checkbox", { name: "Sepolia", exact: true }).waitFor();
    expect(await typed()).toEqual(["Mine", "A long reason."]);
  });

  it("see that a half-executed proposal was cancelled, and what its rejection would end", async () => {
    await page.goto(`${demo.url}/tokens/demo/review`);
    await page.getByLabel("Reason").fill("Both chains.");
    await click(page, "Create proposal");
    await press(page, "Sepolia", "Sign");
    await press(page, "BaseSepolia", "Sign");
    await page.getByRole("group", { name: "Demo signer" }).getByRole("button", { name: "Signer 3" }).click();
    await page.getByRole("button", { name: "Account: Signer 3" }).waitFor();
    await press(page, "BaseSepolia", "Sign");
    await press(page, "BaseSepolia", "Execute");
    await click(page, "Cancel proposal");
    const dialog = page.getByRole("dialog");
    expect(await dialog.locator("form").getByRole("button").allTextContents()).toEqual([
      "Keep proposal",
      "Cancel proposal",
    ]);
    await click(dialog, "Cancel proposal");
    await page.getByText("Half-executed, and cancelled").waitFor();
    const replacement = await colleagueProposes("Sepolia");
    await page.reload();
    await page.getByText("Half-executed, and cancelled").waitFor();

    await click(page, "Reject on chain");
    await page.getByRole("dialog").getByText(`proposal #${replacement}`).waitFor();
    await click(page, "Reject both");
    await page.getByRole("button", { name: "Sign the rejection" }).waitFor();
    await page.getByText("This rejection ends another proposal too").waitFor();
    await expectPresentable(page, "proposal-rejection");
    await page.goto(`${demo.url}/proposals`);
    await page.getByText("Sepolia rejection: 0 of 2 signed").waitFor();

    await page.getByRole("link", { name: `#${replacement} ` }).click();
    await page.getByText("A rejection waits at the same nonce").waitFor();
    await setOutbound({ Sepolia: "333.0" });
    await page.reload();
    await leg(page, "Sepolia").getByText("of the config has outbound as 333").waitFor();
    expect(await page.getByText("Verified", { exact: true }).count()).toBe(0);
  });
});

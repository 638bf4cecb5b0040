import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { storeTrip } from "@/lib/incidents/trips";
import { DEFAULT_SETTINGS } from "@/lib/ntt/tripwire/settings";
import type { Sandbox } from "@/sandbox";
import { startDemoSandbox } from "@/sandbox/demo";
import { multisigSigners } from "@/sandbox/signers";
import { forge, thief } from "../incidents/forgery";
import { seedArmedConsole } from "../support/armed-console";
import { expectPresentable, launchBrowser, openPage } from "../support/browser";
import type { startConsole } from "../support/console";
import { installTestWallets, signIn } from "../support/test-wallets";
import { click } from "./demo-rig";

const dir = mkdtempSync(join(tmpdir(), "ntt-console-incident-"));
let sandbox: Sandbox, browser: Browser, server: Awaited<ReturnType<typeof startConsole>>;

beforeAll(async () => {
  [sandbox, browser] = await Promise.all([startDemoSandbox(dir), launchBrowser()]);
  const forged = [await forge(sandbox, "BaseSepolia", 400n), await forge(sandbox, "BaseSepolia", 25_000n)];
  const { start } = await seedArmedConsole(sandbox, {
    ...{ dir, overrides: sandbox.overrides },
    async more(db) {
      // The trips are stored here, so the tripwire need not find them again.
      const settings = JSON.stringify({ ...DEFAULT_SETTINGS, mode: "off" });
      await db.tripwire.upsert({
        where: { tokenSlug: "demo" },
        create: { tokenSlug: "demo", settings },
        update: { settings },
      });
      for (const { trip } of forged) await db.$transaction((tx) => storeTrip(tx, "demo", trip));
    },
  });
  server = await start({ NTT_CONSOLE_POLL_SECONDS: "2" });
});
afterAll(async () => {
  await Promise.all([browser?.close(), server?.stop()]);
  await sandbox?.stop();
  rmSync(dir, { recursive: true, force: true });
});

it("takes a responder from a forged delivery to a pause, an acknowledged unpause and a closed incident", async () => {
  const page = await openPage(browser);
  await installTestWallets(page, { signer: multisigSigners[0] });
  await signIn(page, `${server.url}/tokens/demo`);
  await page.getByText("BaseSepolia accepted 2 transfers of 25,400 DEMO in all that Sepolia never sent.").waitFor();
  await page.getByText("The most that could be lost before a pause").waitFor();
  await expectPresentable(page, "incident-overview");

  await page.goto(`${server.url}/emergency`);
  await click(page, "Pause only BaseSepolia");
  await page.getByRole("dialog").getByText("Stays running: Sepolia, Solana").waitFor();
  await expectPresentable(page, "incident-pause-one");
  await click(page, "Pause now");
  await page.getByRole("listitem", { name: "BaseSepolia" }).getByText("Paused", { exact: true }).waitFor();
  expect(await page.getByText("Running", { exact: true }).count()).toBe(2);
  await expectPresentable(page, "incident-paused-one");
  await click(page, "Pause DEMO on every chain");
  await click(page, "Pause now");
  await page.getByText("DEMO: paused on every chain").waitFor();

  await page.getByRole("link", { name: "See the incident" }).click();
  await page.waitForURL("**/incidents/1");
  await page.getByText(/Every chain was paused .* after the first bad block/).waitFor();
  await page.getByLabel("Your note").fill("Called the guardians.");
  await click(page, "Add note");
  await page.getByRole("list", { name: "Notes" }).getByText("Called the guardians.").waitFor();
  const queued = page.getByRole("list", { name: "Held" }).getByRole("link", { name: "25,000 DEMO" });
  await queued.waitFor();
  await expectPresentable(page, "incident");
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Export as Markdown").click()]);
  expect(readFileSync(await download.path(), "utf8")).toContain(`| 400 DEMO | ${thief.evm.address} |`);

  await queued.click();
  await page.getByText("Nobody sent this transfer").waitFor();
  expect(await page.getByText("This never happened.").count()).toBe(3);
  await expectPresentable(page, "incident-transfer");
  await page.getByRole("link", { name: "All transfers" }).click();
  await page.getByText("2 unbacked transfers: 25,400 DEMO that nobody sent").waitFor();
  await expectPresentable(page, "incident-transfers");

  await page.goto(`${server.url}/emergency`);
  await click(page, "Propose to unpause");
  await page.getByLabel("Why is it safe").fill("The minter was taken away.");
  await click(page, "Propose");
  await page.getByText(`25,000 DEMO for ${thief.evm.address} on BaseSepolia, queued`).waitFor();
  await expectPresentable(page, "incident-acknowledge");
  await page.getByLabel("I understand that these can be released").check();
  await click(page, "Propose");
  await page.getByText("25,000 DEMO. The proposer has acknowledged that").first().waitFor();
  await expectPresentable(page, "incident-unpause");

  await page.goto(`${server.url}/incidents/1`);
  await click(page, "Close the incident");
  await page.getByLabel("What happened").fill("A guardian key was stolen, and has been replaced.");
  await click(page, "Close it");
  await page.getByText("On closing").waitFor();
  await page.goto(`${server.url}/incidents`);
  await page.getByText("No incident is open").waitFor();
  await expectPresentable(page, "incidents");
});

// Every browser test runs axe on the pages that it visits (see expectPresentable). This one covers the keyboard.
import type { Locator, Page } from "playwright-core";
import { describe, expect, it } from "vitest";
import { axeViolations, openPage } from "../support/browser";
import { browser, demo, useDemo } from "./demo-rig";

useDemo();

const hasFocus = (target: Locator) => target.evaluate((element) => element === document.activeElement);

/** Tabs to an element, and expects its focus to show. */
async function tabTo(page: Page, target: Locator) {
  await target.and(page.locator(":not(:disabled)")).waitFor();
  for (let stops = 0; !(await hasFocus(target)); stops++) {
    expect(stops, `Tab does not reach ${target}`).toBeLessThan(150);
    await page.keyboard.press("Tab");
  }
  expect(await target.evaluate((element) => getComputedStyle(element).outlineStyle), `${target}`).not.toBe("none");
}

async function use(page: Page, target: Locator, key = "Enter") {
  await tabTo(page, target);
  await page.keyboard.press(key);
}

const button = (within: Page | Locator, name: string) => within.getByRole("button", { name, exact: true });

async function signedIn(path: string) {
  const page = await openPage(browser);
  await page.goto(demo.url + path, { waitUntil: "networkidle" });
  await use(page, page.getByRole("button", { name: "Signer 1" }));
  await page.waitForURL(({ pathname }) => pathname !== "/sign-in");
  return page;
}

describe("with the keyboard alone", () => {
  it("each page has a title, a heading and a link past the header, and axe finds nothing", async () => {
    const page = await signedIn("/audit");
    const tabs = ["", "/review", "/edit", "/actions", "/queue", "/transfers", "/capacity"];
    const paths = [...tabs.map((tab) => `/tokens/demo${tab}`), "/proposals", "/audit", "/emergency/arming"];
    const titles = new Set<string>();
    for (const path of paths) {
      await page.goto(demo.url + path);
      await page.getByRole("heading", { level: 1 }).waitFor();
      await page.keyboard.press("Tab");
      expect(await hasFocus(page.getByRole("link", { name: "Skip to content" })), path).toBe(true);
      await page.keyboard.press("Enter");
      expect(await hasFocus(page.getByRole("main")), path).toBe(true);
      expect(await axeViolations(page), path).toEqual([]);
      titles.add(await page.title());
    }
    expect(titles.size).toBe(paths.length);
  });

  it("a signer reviews a change, proposes it and signs it", async () => {
    const page = await signedIn("/tokens/demo");
    await tabTo(page, page.getByRole("button", { name: /^Sepolia to BaseSepolia/ }));
    await page.getByText(/^Sepolia → BaseSepolia/).waitFor();
    await use(page, page.getByRole("link", { name: "Review", exact: true }));
    await tabTo(page, page.getByLabel("Reason"));
    await page.keyboard.type("Typed without a mouse.");
    await use(page, button(page, "Create proposal"));

    const leg = page.locator("section[id^=leg-]", { has: page.getByRole("heading", { name: "BaseSepolia" }) });
    await leg.getByText("Verified", { exact: true }).waitFor();
    await use(page, leg.getByRole("heading").getByRole("button"));
    await use(page, leg.getByLabel("I understand that the permanent changes"), "Space");
    await use(page, button(leg, "Sign"));
    await button(leg, "Sign").waitFor({ state: "detached" });
    const { entries } = await (await page.request.get(`${demo.url}/api/audit?proposal=1`)).json();
    expect(entries[0]).toMatchObject({ kind: "leg.signed", chain: "BaseSepolia" });
  });

  it("a page whose scripts are slow takes no press and no typing that it would lose", async () => {
    const page = await signedIn("/audit");
    let release = () => {};
    const held = new Promise<void>((resolve) => (release = resolve));
    await page.route("**/*.js*", (route) => held.then(() => route.continue()));
    await page.goto(`${demo.url}/tokens/demo/edit`, { waitUntil: "commit" });
    const [limit, load] = [page.getByLabel("Outbound limit").first(), button(page, "Match the chains")];
    expect([await limit.isEditable(), await load.isEnabled()]).toEqual([false, false]);
    release();
    await limit.fill("1,000");
    await page.getByText("could mark thousands or decimals").waitFor();
  });

  it("a responder pauses, and neither a second Enter nor Escape does", async () => {
    const page = await signedIn("/audit");
    await use(page, page.getByRole("link", { name: "Emergency pause" }));
    await page.waitForResponse("**/api/emergency");
    const pause = button(page, "Pause DEMO on every chain");
    for (const key of ["Enter", "Escape"]) {
      await use(page, pause);
      await page.getByRole("dialog").waitFor();
      await page.keyboard.press(key);
      await page.getByRole("dialog").waitFor({ state: "hidden" });
      expect(await hasFocus(pause), key).toBe(true);
    }
    expect(await page.getByText("Running", { exact: true }).count()).toBe(3);
    await use(page, pause);
    await use(page, button(page, "Pause now"));
    await page.getByText("DEMO: paused on every chain").waitFor();
  });
});

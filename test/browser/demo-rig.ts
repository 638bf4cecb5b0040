import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll } from "vitest";
import { launchBrowser } from "../support/browser";
import { startDemo } from "../support/console";

export let browser: Browser;
export let demo: Awaited<ReturnType<typeof startDemo>>;

/** A new demo and a browser, for the tests of one file. */
export function useDemo() {
  beforeAll(async () => {
    [demo, browser] = await Promise.all([startDemo(), launchBrowser()]);
  });
  afterAll(async () => {
    await browser?.close();
    await demo?.stop();
  });
}

/** One of the JSON files that the demo wrote. */
export const file = (name: string) => JSON.parse(readFileSync(join(demo.dir, name), "utf8"));

export const click = (within: Pick<Page, "getByRole">, name: string) =>
  within.getByRole("button", { name, exact: true }).click();

/** One chain's leg of the proposal on the page, opened. */
export async function openLeg(page: Page, chain: string) {
  const heading = page.getByRole("heading", { name: new RegExp(`^(\\w\\w )?${chain}$`) });
  const card = page.locator("section[id^=leg-]").filter({ has: heading });
  const toggle = card.getByRole("heading").getByRole("button");
  if ((await toggle.getAttribute("aria-expanded")) === "false") await toggle.click();
  return card;
}

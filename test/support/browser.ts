import { join } from "node:path";
import axe from "axe-core";
import { chromium, type Browser, type BrowserContextOptions, type Page } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { isLoopback } from "@/lib/runtime/demo";
import { findChromium, NO_CHROMIUM } from "./chromium";

const viewports = { desktop: { width: 1280, height: 800 }, phone: { width: 390, height: 844 } };
type View = [width: keyof typeof viewports, colorScheme: "light" | "dark"];
const VIEWS: View[] = [
  ["desktop", "light"],
  ["phone", "dark"],
];
const OTHER_VIEWS: View[] = [
  ["desktop", "dark"],
  ["phone", "light"],
];

/** Starts a headless Chromium that can resolve no name but localhost. Close it in `afterAll`. */
export async function launchBrowser(): Promise<Browser> {
  const executablePath = findChromium();
  if (!executablePath) throw new Error(NO_CHROMIUM);
  return chromium.launch({
    executablePath,
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-gpu",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
    ],
  });
}

/** React holds streamed content in a hidden copy until just after the load, and a locator would match that too. */
function waitForStreamingOnLoad(page: Page) {
  for (const method of ["goto", "reload", "waitForURL"] as const) {
    const navigate = page[method].bind(page) as (...args: unknown[]) => Promise<any>;
    page[method] = async (...args: unknown[]) => {
      const response = await navigate(...args);
      await page.locator('body > [hidden][id^="S:"]').first().waitFor({ state: "detached" });
      return response;
    };
  }
}

/**
 * Opens a page with its own cookies, for the current test. When the test ends the page is closed, and the test
 * fails if the page threw, broke its CSP or asked for anything beyond loopback.
 */
export async function openPage(browser: Browser, options: BrowserContextOptions = {}): Promise<Page> {
  const context = await browser.newContext({ viewport: viewports.desktop, reducedMotion: "reduce", ...options });
  context.setDefaultTimeout(60_000);
  const faults: string[] = [];
  context.on("weberror", (error) => faults.push(`Page error: ${error.error().message}`));
  context.on("request", (request) => {
    if (/^https?:/.test(request.url()) && !isLoopback(request.url())) faults.push(`Request to ${request.url()}`);
  });
  await context.exposeFunction("reportCspViolation", (text: string) => faults.push(`CSP violation: ${text}`));
  await context.addInitScript(`document.addEventListener("securitypolicyviolation", (event) =>
    reportCspViolation([event.violatedDirective, event.blockedURI, event.sourceFile].join(" ")))`);
  const page = await context.newPage();
  waitForStreamingOnLoad(page);

  onTestFinished(async ({ task }) => {
    if (task.result?.state === "fail") await screenshot(page, `failed-${task.name}`).catch(() => {});
    await context.close();
    expect(faults).toEqual([]);
  });
  return page;
}

/** Saves the whole page as test-results/NAME.png. */
export async function screenshot(page: Page, name: string): Promise<void> {
  const path = join("test-results", `${name.replace(/[^\w-]+/g, "-")}.png`);
  // The sticky header would otherwise be drawn wherever the page was scrolled to.
  await page.evaluate("scrollTo(0, 0)");
  // Hiding the caret would write inline styles, which React then finds while hydrating.
  await page.screenshot({ path, fullPage: true, caret: "initial" });
}

/** Everything that axe finds on the page as it stands, one line for each element. */
export async function axeViolations(page: Page): Promise<string[]> {
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ resultTypes: ['violations'] })");
  return violations.flatMap(({ id, impact, nodes }) => nodes.map(({ html }) => `${id} (${impact}): ${html}`));
}

/**
 * Expects no axe finding and no sideways scroll, on a light desktop and on a dark phone. With SCREENSHOTS=1 it checks
 * both widths in both schemes, and saves a picture of each.
 */
export async function expectPresentable(page: Page, name: string): Promise<void> {
  // A link changes the address first. The page and its title follow.
  await page.getByRole("status").getByText("Loading", { exact: true }).waitFor({ state: "detached" });
  await expect.poll(() => page.title(), { timeout: 60_000, message: `The title of ${name}` }).not.toBe("");
  const original = page.viewportSize();
  for (const [width, colorScheme] of process.env.SCREENSHOTS ? [...VIEWS, ...OTHER_VIEWS] : VIEWS) {
    const [view, viewport] = [`${name}-${width}-${colorScheme}`, viewports[width]];
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    if (process.env.SCREENSHOTS) await screenshot(page, view);
    expect(await axeViolations(page), view).toEqual([]);
    expect(await page.evaluate("document.documentElement.scrollWidth"), view).toBeLessThanOrEqual(viewport.width);
  }
  await page.emulateMedia({ colorScheme: "light" });
  if (original) await page.setViewportSize(original);
}

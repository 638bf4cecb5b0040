import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

/** The headless shell comes first, since it needs the least CPU. */
const NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const MACOS_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";

/** The browser that the tests drive: the system's, or else the one that Playwright has downloaded. */
export function findChromium(): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  return [...onPath, MACOS_CHROME, chromium.executablePath()].find(existsSync);
}

export const NO_CHROMIUM =
  "The browser tests need Chromium or Chrome. Put one on PATH, or run: npx playwright-core install chromium";

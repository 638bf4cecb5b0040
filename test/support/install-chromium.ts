// Runs before the tests, so that `npm test` works alone on a machine with no browser.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { findChromium, NO_CHROMIUM } from "./chromium";

const isDebian = existsSync("/etc/os-release") && /^ID=debian$/m.test(readFileSync("/etc/os-release", "utf8"));

if (!findChromium()) {
  const command =
    isDebian && process.getuid?.() === 0
      ? ".ci/system-packages chromium-headless-shell"
      : "npx playwright-core install --no-shell chromium";
  console.error(`No Chromium was found. Running: ${command}`);
  spawnSync(command, { shell: true, stdio: "inherit" });
}
if (!findChromium()) {
  console.error(NO_CHROMIUM);
  process.exit(2);
}

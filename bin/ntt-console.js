#!/usr/bin/env node
// Old versions of Node must be able to parse this file, so that they get as far as the advice.
import { createRequire } from "module";

/** The commands that scripts run most have small bundles of their own, which start in half the time. */
const QUICK = new Map([
  ["check", "offline.cjs"],
  ["diff", "offline.cjs"],
  ["status", "files.cjs"],
  ["pull", "files.cjs"],
]);

function refuse(message) {
  console.error(message);
  process.exit(2);
}

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  refuse(`ntt-console needs Node.js 20.19 or later, and this is ${process.versions.node}. Install a newer one.`);
}

const require = createRequire(import.meta.url);
const quick = QUICK.get(process.argv[2]);
const entry = `../dist/cli/${quick || "main.js"}`;
if (!require("fs").existsSync(new URL(entry, import.meta.url))) {
  refuse("ntt-console is not built yet. Run `npm run build` in its checkout.");
}
if (quick) require(entry);
else import(entry);

#!/usr/bin/env node
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const main = new URL("../dist/cli/main.js", import.meta.url);
if (!existsSync(fileURLToPath(main))) {
  console.error("ntt-console is not built yet. Run `npm run build` in its checkout.");
  process.exit(2);
}
await import(main.href);

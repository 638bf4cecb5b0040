// Brings a checkout up to date, so that `npm test` and `npm run demo` each work alone on a fresh clone.
// With --prepare it is npm's hook, which also runs before `npm pack` and on an install from a git URL.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { root, run } from "./run.mjs";

const SOURCES = [
  "app",
  "components",
  "lib",
  "prisma",
  "sandbox",
  "scripts",
  "package.json",
  "package-lock.json",
  "next.config.js",
  "postcss.config.mjs",
];

function filesUnder(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path).flatMap((name) => (name === "generated" ? [] : filesUnder(join(path, name))));
}

/** Does a step unless its stamp shows that it has been done for these very inputs. */
function ensure(stamp, inputs, step) {
  const hash = createHash("sha256");
  for (const file of inputs.flatMap((input) => filesUnder(join(root, input))).sort()) {
    hash.update(relative(root, file)).update(readFileSync(file));
  }
  const digest = hash.digest("hex");
  const path = join(root, stamp);
  if (existsSync(path) && readFileSync(path, "utf8") === digest) return;
  step();
  writeFileSync(path, digest);
}

function checkNode() {
  const oldest = JSON.parse(readFileSync(join(root, "package.json"), "utf8")).engines.node.replace(">=", "");
  if (process.versions.node.localeCompare(oldest, "en", { numeric: true }) >= 0) return;
  console.error(
    `ntt-console needs Node.js ${oldest} or later, and this is ${process.versions.node}. Install a newer one.`,
  );
  process.exit(2);
}

function install() {
  const justInstalled = process.argv[2] === "--prepare" && ["ci", "install"].includes(process.env.npm_command);
  if (justInstalled && existsSync(join(root, "node_modules/esbuild"))) return;
  // The npm that called this may have handed down flags of its own.
  run("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-global", "--no-dry-run", "--prefix", "."]);
}

checkNode();
ensure("node_modules/.installed", ["package-lock.json"], install);
const rootSources = readdirSync(root).filter((name) => name.endsWith(".ts") && !name.endsWith(".d.ts"));
ensure("dist/.built", [...SOURCES, ...rootSources], () => run(process.execPath, ["scripts/build.mjs"]));

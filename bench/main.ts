// `npm run bench -- [ROW...] [--scale SHARE]`. docs/performance.md gives the method.
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir, totalmem, type } from "node:os";
import { join } from "node:path";
import { program } from "commander";
import { messageOf } from "@/lib/ntt/problem";
import { LATENCY_MS } from "./support/mesh";
import { note, seconds, type Bench } from "./support/row";
import { rowsOf } from "./table";

/** No real console's settings, no public RPC, and nothing that would slow `node -e 0` and so flatter a ratio. */
function isolate(dir: string): void {
  const dropped = /^(DATABASE_URL|NODE_OPTIONS|NODE_EXTRA_CA_CERTS|NTT_CONSOLE_(?!SOLANA_PROGRAMS).*)$/;
  for (const name of Object.keys(process.env)) if (dropped.test(name)) delete process.env[name];
  Object.assign(process.env, {
    NTT_CONSOLE_PUBLIC_RPC: "off",
    NTT_CONSOLE_DATA_DIR: dir,
    NTT_CONSOLE_SECRET_KEY: randomBytes(32).toString("hex"),
  });
}

function machine(): string {
  const hardware = `${cpus().length} × ${cpus()[0]?.model.trim()}, ${Math.round(totalmem() / 2 ** 30)} GB`;
  return `${hardware}, ${type()}, Node.js ${process.versions.node}. Each RPC has ${LATENCY_MS} ms of added latency.`;
}

program
  .name("npm run bench --")
  .argument("[row...]", "the rows to run (default: all)")
  .option("--scale <share>", "the share of the proposals and audit entries to seed", Number, 1)
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .parse();

const { scale } = program.opts<{ scale: number }>();
if (!(scale > 0 && scale <= 1)) program.error("--scale must be above 0 and at most 1, such as 0.05.");

const stops: (() => Promise<unknown>)[] = [];
const stopAll = (): Promise<unknown> => Promise.allSettled(stops.splice(0).map((stop) => stop()));
const bench: Bench = {
  dir: mkdtempSync(join(tmpdir(), "ntt-console-bench-")),
  scale,
  defer: (stop) => stops.push(stop),
};
process.on("exit", () => rmSync(bench.dir, { recursive: true, force: true }));
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void stopAll().then(() => process.exit(2)));
isolate(bench.dir);

const rows = rowsOf(bench);
const unknown = program.args.find((name) => !Object.hasOwn(rows, name));
if (unknown) program.error(`There is no row "${unknown}". Choose from ${Object.keys(rows).join(", ")}.`);

const lines = ["| Work | Target | Figure | Result |", "| --- | --- | --- | --- |"];
let exitCode = 0;
for (const [name, { work, target, measure }] of Object.entries(rows)) {
  if (program.args.length > 0 && !program.args.includes(name)) continue;
  console.error(name);
  const start = performance.now();
  try {
    const { figure, met } = await measure(bench);
    note(`${figure} (${met ? "met" : "missed"}; the row took ${seconds(performance.now() - start)})`);
    lines.push(`| ${work} | ${target} | ${figure} | ${met ? "met" : "**missed**"} |`);
    if (!met) exitCode ||= 1;
  } catch (error) {
    note(messageOf(error));
    lines.push(`| ${work} | ${target} | It could not be measured | **failed** |`);
    exitCode = 2;
  } finally {
    await stopAll();
  }
}
process.stdout.write(`\n${lines.join("\n")}\n\n${machine()}\n`, () => process.exit(exitCode));

import { execFile } from "node:child_process";
import { open, stat, truncate } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { startMesh } from "../support/mesh";
import { profileCli } from "../support/process";
import { note, seconds, times, whole, type Row } from "../support/row";
import { fullSize, startSite, type ChainContext } from "../support/site";

/** How much dearer an entry may be in the whole log than in its first quarter, for the work to count as linear. */
const LINEAR = 1.5;
const MOST_MB = 200;

interface Cost {
  wallMs: number;
  growth: number;
  extraMb: number;
}

async function residentMb(pids: number[]): Promise<number> {
  const { stdout } = await promisify(execFile)("ps", ["-o", "rss=", "-p", pids.join()]);
  return stdout.split("\n").reduce((sum, line) => sum + Number(line), 0) / 1024;
}

async function exportLog(site: ChainContext, path: string): Promise<Cost> {
  await (await site.get("/api/audit")).text();
  const before = await residentMb(site.pids);
  const readings: Promise<number>[] = [];
  const sampler = setInterval(() => readings.push(residentMb(site.pids)), 250);
  const file = await open(path, "w");
  const progress: { bytes: number; at: number }[] = [];
  const start = performance.now();
  let bytes = 0;
  try {
    const { body } = await site.get("/api/audit/export");
    for await (const chunk of body as unknown as AsyncIterable<Uint8Array>) {
      await file.appendFile(chunk);
      progress.push({ bytes: (bytes += chunk.length), at: performance.now() - start });
    }
  } finally {
    clearInterval(sampler);
    await file.close();
  }
  const wallMs = performance.now() - start;
  const quarterMs = progress.find((point) => point.bytes >= bytes / 4)?.at ?? NaN;
  const peak = Math.max(before, ...(await Promise.all(readings)));
  return { wallMs, growth: wallMs / (4 * quarterMs), extraMb: peak - before };
}

/** An export that is cut short fails at its very end, having cost what a log of that length costs. */
async function verifyLog(path: string): Promise<Cost> {
  const all = await profileCli(["audit", "verify", path]);
  const cutTo = async (bytes: number): ReturnType<typeof profileCli> => {
    await truncate(path, bytes);
    return profileCli(["audit", "verify", path], { exitCode: 1 });
  };
  const quarter = await cutTo(Math.round((await stat(path)).size / 4));
  const start = await cutTo(2000);
  const growth = (all.wallMs - start.wallMs) / (4 * (quarter.wallMs - start.wallMs));
  return { wallMs: all.wallMs, growth, extraMb: all.mb - start.mb };
}

export const auditRow: Row = async (bench) => {
  const site = await startSite(bench, await startMesh(bench, { evm: 2, solana: true }), fullSize(bench));
  const path = join(bench.dir, "audit.jsonl");
  note("exporting");
  const exported = await exportLog(site, path);
  note(`verifying ${whole((await stat(path)).size / 2 ** 20)} MB`);
  const verified = await verifyLog(path);
  const words = ({ wallMs, growth, extraMb }: Cost): string =>
    `${seconds(wallMs)}, ${whole(extraMb)} MB extra, ${times(growth)} the first quarter's time an entry`;
  return {
    figure: `Export: ${words(exported)}. Verify: ${words(verified)}`,
    met: [exported, verified].every(({ growth, extraMb }) => growth <= LINEAR && extraMb < MOST_MB),
  };
};

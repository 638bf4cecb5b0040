import { setTimeout as sleep } from "node:timers/promises";
import { startMesh, type Mesh } from "../support/mesh";
import { inTurns, ms, note, percentile, times, whole, type Row } from "../support/row";
import type { Size } from "../support/seed";
import { ALMOST_EMPTY, fullSize, startSite, type ChainContext } from "../support/site";

const WARM_UP = 10;
const LOADS = 100;
/** A request to a silent RPC takes twice this long to fail. */
const WAITED_MS = 5000;

const PAGES = [
  "/",
  "/tokens/token-1",
  "/tokens/token-1/review",
  "/tokens/token-1/queue",
  "/proposals",
  "/proposals/OPEN",
  "/audit",
  "/audit?token=token-2&kind=proposal",
  "/emergency",
];

async function load(site: ChainContext, page: string, { proposals }: Size): Promise<number> {
  const start = performance.now();
  const html = await (await site.get(page.replace("OPEN", `${proposals}`))).text();
  // A page that is streamed has sent its status before it can fail.
  if (html.includes("$RX(")) throw new Error(`${page} failed while it rendered.`);
  return performance.now() - start;
}

async function untilQuiet(mesh: Mesh): Promise<void> {
  do {
    mesh.reset();
    await sleep(3000);
  } while (mesh.most("requests") > 0);
}

export const pagesRow: Row = async (bench) => {
  const mesh = await startMesh(bench, { evm: 2, solana: true });
  const size = fullSize(bench);
  const [empty, full] = [await startSite(bench, mesh, ALMOST_EMPTY), await startSite(bench, mesh, size)];
  await untilQuiet(mesh);
  mesh.reset({ fault: "hang" });

  const results = [];
  for (const page of PAGES) {
    const samples = await inTurns(WARM_UP + LOADS, [
      () => load(empty, page, ALMOST_EMPTY),
      () => load(full, page, size),
    ]);
    const [before = NaN, after = NaN] = samples.map((all) => percentile(all.slice(WARM_UP), 0.95));
    note(`${page}: p95 ${whole(before)} → ${ms(after)}, ${times(after / before)}`);
    results.push({ page, after, ratio: after / before, waited: Math.max(...samples.flat()) >= WAITED_MS });
  }

  const waited = results.filter((result) => result.waited).map(({ page }) => `\`${page}\``);
  const byRatio = results.toSorted((a, b) => b.ratio - a.ratio);
  const named = byRatio.filter(({ ratio }, i) => i === 0 || ratio > 2);
  const worst = named.map(({ page, ratio, after }) => `${times(ratio)} on \`${page}\` (${ms(after)})`).join(", ");
  return {
    figure:
      `${waited.join(", ") || `None of ${PAGES.length} pages`} waited for hanging RPCs; worst p95 ${worst}; ` +
      `no p95 over ${ms(Math.max(...results.map(({ after }) => after)))}`,
    met: waited.length === 0 && results.every(({ ratio }) => ratio <= 2),
  };
};

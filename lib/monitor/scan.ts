import { withLock, type Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import type { Chain } from "@/lib/ntt/chains";
import { entriesOf, type ChainState } from "@/lib/ntt/state";
import { platformFor } from "@/lib/platforms";
import { log } from "@/lib/runtime/log";
import { budgetOf, spend } from "@/lib/tokens/budget";
import { listTokens, type TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { loadObservation } from "@/lib/tokens/readings";
import { lockName } from "./changes/seen-change";

export const RESCAN_MS = 6 * 60 * 60_000;
const RETRY_MS = 60 * 60_000;
/** Scans wait this long after an import, to leave the RPC free for the user who is viewing the new token. */
const SETTLE_MS = 2 * 60_000;

/** Searches a chain for peers under ids that the SDK does not know. Every later reading includes them. */
export async function scanChain(db: Db, token: TokenConfig, state: ChainState): Promise<void> {
  const { chain, network } = state;
  const found = await (await platformFor(chain)).scanPeers(await connectionFor(db, { network, chain }), state);
  const place = { tokenSlug: token.slug, chain };
  await withLock(db, lockName(place), async (tx) => {
    const row = await tx.chainReading.findUniqueOrThrow({ where: { tokenSlug_chain: place } });
    const extraPeers = [...new Set([...row.extraPeers, ...found])];
    await tx.chainReading.updateMany({ where: place, data: { extraPeers, scannedAt: new Date() } });
    if (row.scannedAt !== null || found.length === 0) return;
    await tx.watchBaseline.updateMany({ where: place, data: { foundPeers: found, revision: { increment: 1 } } });
  });
}

/** Scans one chain that is due, if any is. A scan is heavy on an RPC, so there is never more than one at a time. */
async function scanNext(db: Db, failedAt: Map<string, number>): Promise<void> {
  const ago = (ms: number): Date => new Date(Date.now() - ms);
  const due = await db.chainReading.findMany({
    where: {
      token: { createdAt: { lt: ago(SETTLE_MS) } },
      OR: [{ scannedAt: null }, { scannedAt: { lt: ago(RESCAN_MS) } }],
    },
    select: { tokenSlug: true, chain: true },
  });
  const isDue = (slug: string, chain: Chain): boolean =>
    due.some((row) => row.tokenSlug === slug && row.chain === chain) &&
    Date.now() - (failedAt.get(`${slug}/${chain}`) ?? 0) > RETRY_MS;

  for (const token of due.length === 0 ? [] : await listTokens(db)) {
    if (!token.deployment.chains.some(({ chain }) => isDue(token.slug, chain))) continue;
    for (const [chain, reading] of entriesOf((await loadObservation(db, token)).readings)) {
      if (reading.read !== "ok" || !isDue(token.slug, chain)) continue;
      const scan = (): Promise<void> =>
        scanChain(db, token, reading.state).catch((error: unknown) => {
          failedAt.set(`${token.slug}/${chain}`, Date.now());
          log.warn({ error, token: token.slug, chain }, "Could not scan a chain for unknown peers");
        });
      if (await spend(db, { budget: await budgetOf(db, reading.state), priority: "history" }, scan)) return;
    }
  }
}

export function peerScanJob(): Job {
  const failedAt = new Map<string, number>();
  return { name: "peer-scan", everySeconds: () => 30, run: (db) => scanNext(db, failedAt) };
}

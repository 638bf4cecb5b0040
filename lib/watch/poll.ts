import type { Db } from "@/lib/db";
import type { Chain } from "@/lib/ntt/chains";
import { stateOf } from "@/lib/ntt/state";
import { syncToken } from "@/lib/proposals/sync";
import { log } from "@/lib/runtime/log";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { loadObservation, refreshObservation } from "@/lib/tokens/readings";
import { recordCapacity } from "./capacity/record";
import { advanceBaseline, startBaseline } from "./changes/baseline";
import { judgeSightings } from "./changes/judge";

/** Reads one chain of one token, brings its legs up to date, and accounts for whatever has changed. */
export async function pollChain(db: Db, token: TokenConfig, chain: Chain): Promise<void> {
  const place = { tokenSlug: token.slug, chain };
  if ((await db.watchBaseline.count({ where: place })) === 0) {
    // What was read at the import is the start, so that nothing slips in before the first poll.
    const first = (await loadObservation(db, token)).last[chain];
    if (first) await startBaseline(db, place, first.state);
  }

  const { readings } = await refreshObservation(db, token, [chain]);
  // A proposal that cannot be followed must not blind the watcher.
  await syncToken(db, token, { readings, only: [chain] }).catch((error: unknown) =>
    log.error({ error, token: token.slug, chain }, "Could not follow a chain's proposals"),
  );
  const state = stateOf(readings, chain);
  const desired = token.deployment.chains.find((item) => item.chain === chain);
  if (state === null || desired === undefined) return;

  const watched = { token, desired, connection: await connectionFor(db, { network: token.network, chain }) };
  const earlier = await db.sighting.findFirst({
    where: { ...place, pending: { isEmpty: false } },
    orderBy: { id: "desc" },
    select: { id: true },
  });
  await advanceBaseline(db, watched, state);
  if (earlier) await judgeSightings(db, watched, earlier.id);
  await recordCapacity(db, state);
}

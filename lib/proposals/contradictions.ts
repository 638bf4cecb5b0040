import type { Db } from "@/lib/db";
import { applyChanges, sameChanges } from "@/lib/ntt/changes/apply";
import type { Change } from "@/lib/ntt/changes/change";
import { describeChange } from "@/lib/ntt/changes/describe";
import type { Deployment } from "@/lib/ntt/deployment";
import { parseDeployment } from "@/lib/ntt/file";
import { isPause, wantedChanges } from "@/lib/ntt/plan";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { getVersion, type TokenConfig } from "@/lib/tokens/config";
import { sameSetting } from "./review";
import { isUndecided } from "./status";
import type { Leg, Proposal } from "./types";

/** What a config makes of a change: whether it asks for it now, and how it would undo it afterwards. */
type Stance = (change: Change) => { asks: boolean; undo: Change[] };

function stanceOf(deployment: Deployment, { now, afterwards }: { now: Readings; afterwards: Readings }): Stance {
  const [asked, undone] = [wantedChanges(deployment, now), wantedChanges(deployment, afterwards)];
  return (change) => ({
    // The cast is safe: changes to one setting have the same type of `before`.
    asks: asked.some((other) => sameChanges([{ ...other, before: change.before } as Change], [change])),
    undo: undone.filter((other) => sameSetting(other, change)),
  });
}

function executing(readings: Readings, { chain, changes }: Leg): Readings {
  const state = stateOf(readings, chain);
  return state ? { ...readings, [chain]: { read: "ok", state: applyChanges(state, changes) } } : readings;
}

/**
 * For each leg, by its id, how the config has turned against its changes since they were reviewed. An import or an
 * unpause may have differed from the config all along, which its signers have weighed already.
 */
export async function contradictions(
  db: Db,
  { token, proposal, readings }: { token: TokenConfig; proposal: Proposal; readings: Readings },
): Promise<Record<number, string[]>> {
  const legs = proposal.legs.filter((leg) => leg.purpose === "change" && isUndecided(leg));
  if (token.version <= proposal.configVersion || proposal.withdrawn !== null || legs.length === 0) return {};
  const { text } = await getVersion(db, token.slug, proposal.configVersion);
  const worlds = { now: readings, afterwards: legs.reduce(executing, readings) };
  const [reviewed, latest] = [stanceOf(parseDeployment(text), worlds), stanceOf(token.deployment, worlds)];

  function reasons(change: Change): string[] {
    const [was, now] = [reviewed(change), latest(change)];
    const words = { symbol: stateOf(readings, change.chain)?.token.symbol };
    const { subject, after } = describeChange(change, words);
    const config = `Version ${token.version} of the config`;
    // An emergency pause goes against the config by its nature, and no edit may hold it up.
    const [undo] = isPause(change) ? [] : now.undo;
    if (undo && !sameChanges(was.undo, now.undo))
      return [`${config} has ${subject} as ${describeChange(undo, words).after}, where this makes it ${after}.`];
    return was.asks && !now.asks ? [`${config} no longer asks for ${subject} to be ${after}.`] : [];
  }
  return Object.fromEntries(legs.map(({ id, changes }) => [id, changes.flatMap(reasons)]));
}

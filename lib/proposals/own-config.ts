import type { Actor } from "@/lib/audit";
import { lock, type Tx } from "@/lib/db";
import type { Chain } from "@/lib/ntt/chains";
import { isApplied } from "@/lib/ntt/changes/apply";
import { mergeDeployments } from "@/lib/ntt/file";
import type { ChainState } from "@/lib/ntt/state";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { getToken, getVersion, saveConfig } from "@/lib/tokens/config";
import type { Leg, Proposal } from "./types";

const legsOn = ({ legs }: Proposal, chain: Chain): Leg[] =>
  legs.filter((leg) => leg.chain === chain && leg.purpose === "change");

/** Whether people called off a chain's changes before any executed. A leg that only failed is still wanted. */
function isCalledOff(proposal: Proposal, chain: Chain): boolean {
  const statuses = legsOn(proposal, chain).map(({ status }) => status);
  if (statuses.includes("executed")) return false;
  return proposal.withdrawn !== null || statuses.includes("rejected") || statuses.includes("cancelled");
}

/**
 * An action writes its changes into the config. This takes them out again for each chain where they are called off,
 * and puts them back if a signed leg executes after all. A field that was edited since stays as it is.
 */
export async function keepConfigInStep(
  tx: Tx,
  { before, after, actor }: { before: Proposal; after: Proposal; actor: Actor },
): Promise<void> {
  const { id, token: slug, configVersion } = after;
  const chains = [...new Set(after.legs.map(({ chain }) => chain))];
  const turned = chains.filter((chain) => isCalledOff(before, chain) !== isCalledOff(after, chain));
  if (turned.length === 0 || (await tx.proposal.count({ where: { id, savedConfig: true } })) === 0) return;
  await lock(tx, `config:${slug}`);
  const token = await getToken(tx, slug);
  if (token.removed) return;

  // A change that was made in some other way is a fact, and the config goes on describing it.
  const readings = await tx.chainReading.findMany({ where: { tokenSlug: slug, chain: { in: turned } } });
  const isOnChain = (chain: Chain): boolean => {
    const changes = legsOn(after, chain).flatMap((leg) => leg.changes);
    const state = readings.find((reading) => reading.chain === chain)?.state;
    return !!state && isApplied(fromStoredJson<ChainState>(state), changes);
  };
  const without = (await getVersion(tx, slug, configVersion - 1)).text;
  const withIt = (await getVersion(tx, slug, configVersion)).text;
  const steps = [
    {
      ...{ verb: "Took back", base: withIt, ours: without },
      only: turned.filter((chain) => isCalledOff(after, chain) && !isOnChain(chain)),
    },
    { verb: "Restored", base: without, ours: withIt, only: turned.filter((chain) => !isCalledOff(after, chain)) },
  ];
  for (const { verb, ...edits } of steps.filter(({ only }) => only.length > 0)) {
    const { text } = mergeDeployments({ ...edits, theirs: (await getToken(tx, slug)).text, prefer: "theirs" });
    await saveConfig(tx, { slug, text, note: `${verb} the edits of proposal #${id}`, actor });
  }
}

import { proposeAction, type ActionProposal } from "@/lib/actions/propose";
import type { Actor } from "@/lib/audit";
import { quickestHolder } from "@/lib/owners/pausers";
import type { Db } from "@/lib/db";
import { incidentFor } from "@/lib/incidents/open";
import type { Address } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { isUnpause } from "@/lib/ntt/plan";
import { UserError } from "@/lib/ntt/problem";
import { entriesOf, stateOf } from "@/lib/ntt/state";
import { createProposal } from "@/lib/proposals/create";
import { requireState } from "@/lib/proposals/context";
import { isActive } from "@/lib/proposals/status";
import { findProposals } from "@/lib/proposals/store";
import { syncToken } from "@/lib/proposals/sync";
import { getToken } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { displacedBy, targetOf, type ArmedPauses } from "./armed-pauses";

/** Proposes a pause that takes each Safe's current nonce. Asked again, it gives the proposal that is open already. */
export async function proposePause(
  pauses: ArmedPauses,
  { token: slug, chains, actor }: { token: string; chains: string[]; actor: Actor },
): Promise<number> {
  const { db } = pauses;
  const snapshot = await pauses.refresh();
  const targets = [...new Set(chains)].map((chain) => targetOf(snapshot, { token: slug, chain }));
  const wanted = targets.filter(({ proposal }) => proposal === null).map(({ chain }) => chain);
  const existing = targets.find(({ proposal }) => proposal !== null)?.proposal;
  if (wanted.length === 0 && existing) return existing;

  const token = await getToken(db, slug);
  const { readings } = await refreshObservation(db, token, wanted);
  const states = wanted.map((chain) => requireState(readings, chain)).filter(({ paused }) => !paused);
  if (states.length === 0) throw new UserError(`${token.name} is paused already on ${wanted.join(", ")}.`, "conflict");

  const senders: Partial<Record<Chain, Address>> = {};
  const reason = ["An emergency pause. Inbound and queued transfers stop too."];
  for (const state of states) {
    const holder = quickestHolder(state);
    if (holder !== null) senders[state.chain] = holder.address;
    const displaced = (await displacedBy(db, state)).map((id) => `#${id}`).join(", ");
    if (displaced)
      reason.push(`On ${state.chain} it takes the nonce of proposal ${displaced}, which must be proposed again.`);
  }
  // As with a press, it is an emergency even if the pause then fails.
  await db.$transaction((tx) => incidentFor(tx, { token: slug, title: "Emergency pause", at: new Date() }));
  const { id } = await createProposal(db, {
    ...{ token, readings, actor, expedite: { senders } },
    title: `Emergency pause of ${token.name}`,
    reason: reason.join(" "),
    changes: states.map(({ chain }): Change => ({ kind: "paused", chain, before: false, after: true })),
  });
  await pauses.refresh();
  return id;
}

/** The unpause action, for every chain that is paused and has no unpause under way. It names those that are unread. */
export async function proposeUnpause(
  db: Db,
  {
    token: slug,
    reason,
    ...details
  }: { token: string } & Pick<ActionProposal, "reason" | "actor" | "acknowledgeUnbacked">,
): Promise<number> {
  const token = await getToken(db, slug);
  const { readings } = await refreshObservation(db, token);
  const paused = entriesOf(readings).flatMap(([chain]) => (stateOf(readings, chain)?.paused ? [chain] : []));
  if (paused.length === 0) throw new UserError(`No chain of ${token.name} reads as paused.`, "conflict");
  await syncToken(db, token, { readings, only: paused });
  const open = await findProposals(db, { where: { tokenSlug: slug, open: true } });
  const underway = open.flatMap(({ legs }) => legs).filter((leg) => isActive(leg) && leg.changes.some(isUnpause));
  const left = paused.filter((chain) => !underway.some((leg) => leg.chain === chain));
  // With none left, the action refuses, and names the proposal that has them.
  const action = { type: "unpause", chains: left.length > 0 ? left : paused } as const;
  const unread = entriesOf(readings).flatMap(([chain, { read }]) => (read === "unreachable" ? [chain] : []));
  const leftOut = unread.length > 0 ? `\n\nLeft out, because it could not be read: ${unread.join(", ")}.` : "";
  const title = `Unpause ${token.name}`;
  return (await proposeAction(db, { ...details, slug, action, reason: reason + leftOut, title })).id;
}

import { appendAudit, type Actor } from "@/lib/audit";
import { revocationOf } from "@/lib/owners/safe/arming/signatures";
import { lock, withLock, type Tx } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { onChain } from "./drill";
import { runDrills } from "./drills";
import { sealKit } from "./kit";
import { isArmed, isSpent, kitGaps } from "./kit-gaps";
import { isGoverned, nameOf, targetOf, type PauseTarget, type ArmedPauses } from "./armed-pauses";

/** Lets a chain show "not armed" again, unless the next drill finds that it is still armed. */
export async function expectUnarmed(tx: Tx, { token, chain }: PauseTarget): Promise<void> {
  await lock(tx, `drill:${token}:${chain}`);
  await tx.pauseDrill.updateMany({
    where: { tokenSlug: token, chain },
    data: { verdict: "unarmed", ranAt: new Date() },
  });
}

/** Deletes the console's copy of a token's armed signatures on a chain, and says what would really revoke them. */
export async function disarm(
  pauses: ArmedPauses,
  { actor, ...place }: { token: string; chain: string; actor: Actor },
): Promise<{ toRevoke: string[] }> {
  const target = targetOf(await pauses.refresh(), place);
  const { network, chain, manager, token } = target;
  const standing = target.drill?.queued.find(({ approved }) => approved);
  if (standing !== undefined) {
    const message = `Squads transaction ${standing.index} is on chain. Only the members' votes to cancel it disarm it.`;
    throw new UserError(message, "conflict");
  }
  const toRevoke = revocationOf(target);
  await withLock(pauses.db, "armed-pauses", async (tx) => {
    await tx.armedPause.deleteMany({ where: { network, chain, manager } });
    await expectUnarmed(tx, target);
    const summary = [`Disarmed ${nameOf(target)}.`, ...toRevoke].join(" ");
    await appendAudit(tx, { actor, kind: "emergency.disarmed", token, chain, summary });
  });
  await runDrills(pauses, (other) => onChain([target], other).length > 0);
  return { toRevoke };
}

/** A pause kit for every token, with `warnings` that say where it may fail to pause. */
export async function issueKit(
  pauses: ArmedPauses,
  { passphrase, actor }: { passphrase: string; actor: Actor },
): Promise<string> {
  const targets = (await pauses.refresh()).targets.filter(isGoverned);
  const armed = targets.filter(isArmed);
  if (armed.length === 0) throw new UserError("Nothing is armed, so a kit could pause nothing. Arm first.", "conflict");
  if (armed.every(isSpent)) {
    throw new UserError("Every armed pause is spent, so a kit could pause nothing. Arm again first.", "conflict");
  }
  const warnings = kitGaps(targets);
  const kit = await sealKit(targets, passphrase, warnings);
  const details = { armed: armed.map(({ token, chain }) => ({ token, chain })), warnings };
  await pauses.db.$transaction((tx) =>
    appendAudit(tx, { actor, kind: "emergency.kit-issued", summary: "Downloaded a pause kit", details }),
  );
  return kit;
}

import { appendAudit, type Actor } from "@/lib/audit";
import { withLock, type Db } from "@/lib/db";
import { conflict } from "@/lib/ntt/problem";
import type { ArmedPauses } from "@/lib/pause/armed-pauses";
import { GAS_KEY_VARIABLE, parseGasKey } from "@/lib/platforms/gas-key";
import { isKey } from "@/lib/platforms/pause/senders";
import type { Key } from "@/lib/signers/signer";
import { signsOn } from "@/lib/tokens";
import { getToken } from "@/lib/tokens/config";

export type GasKey = { key: Key; problem: null } | { key: null; problem: string };

/** The key that pays for automatic execution. It is refused if it could do anything but that. */
export async function gasKeyOf({ db, senders }: Pick<ArmedPauses, "db" | "senders">): Promise<GasKey> {
  const refused = (why: string): GasKey => ({
    key: null,
    problem: `${why} Set ${GAS_KEY_VARIABLE} to a key that only holds gas.`,
  });
  const key = await parseGasKey();
  if (typeof key === "string") return refused(key);
  if (Object.values(await senders).some((sender) => isKey(sender) && sender.address === key.address))
    return refused("The gas key is the pause's sender key, whose nonce and funds must be free for a pause.");
  const [signs] = await signsOn(db, key.address);
  return signs ? refused(`The gas key ${key.address} can sign on ${signs.chain}.`) : { key, problem: null };
}

/** The slugs of the tokens for which it is on. */
export async function autoExecuting(db: Db): Promise<string[]> {
  return (await db.autoExecution.findMany()).map(({ tokenSlug }) => tokenSlug);
}

export async function setAutoExecution(
  pauses: ArmedPauses,
  { token: slug, enabled, actor }: { token: string; enabled: boolean; actor: Actor },
): Promise<void> {
  const { name } = await getToken(pauses.db, slug);
  const { key, problem } = await gasKeyOf(pauses);
  if (enabled && problem !== null) throw conflict(problem);
  await withLock(pauses.db, `auto-execution:${slug}`, async (tx) => {
    const row = { tokenSlug: slug };
    const { count } = await (enabled
      ? tx.autoExecution.createMany({ data: row, skipDuplicates: true })
      : tx.autoExecution.deleteMany({ where: row }));
    if (count === 0) return;
    const summary = `Turned automatic execution ${enabled ? "on" : "off"} for ${name}`;
    const details = { enabled, key: key?.address ?? null };
    await appendAudit(tx, { actor, kind: "token.auto-execution", token: slug, summary, details });
  });
}

import { appendAudit, type Actor } from "@/lib/audit";
import type { Db } from "@/lib/db";
import type { Chain } from "@/lib/ntt/chains";

/** `found-paused`: read back as paused, with nothing to show that this process's press did it. */
export type Outcome = "paused" | "found-paused" | "stopped" | "expired";

interface Happening {
  version: 1;
  /** ISO 8601. */
  at: string;
  actor: Actor;
  token: string;
  name: string;
}

/** What a press leaves for the database. Writing one twice changes nothing. */
export type JournalEntry = Happening &
  (
    | { type: "pressed"; pressId: string; chains: Chain[]; whole: boolean }
    | { type: "ended"; pressIds: string[]; chain: Chain; outcome: Outcome; transactionId: string | null }
  );

type Of<Type> = Extract<JournalEntry, { type: Type }>;

function writePress(db: Db, { at, actor, token, name, pressId, chains, whole }: Of<"pressed">): Promise<void> {
  return db.$transaction(async (tx) => {
    const order = { pressId, tokenSlug: token, actor: JSON.stringify(actor), pressedAt: new Date(at) };
    const data = chains.map((chain) => ({ ...order, chain }));
    if ((await tx.pauseOrder.createMany({ data, skipDuplicates: true })).count === 0) return;
    await appendAudit(tx, {
      ...{ actor, token, at: new Date(at), kind: "emergency.pressed", details: { pressId, chains } },
      chain: whole || chains.length > 1 ? null : chains[0],
      summary: `Pressed the emergency pause for ${name} on ${chains.join(", ")}`,
    });
  });
}

function writeEnd(db: Db, entry: Of<"ended">): Promise<void> {
  const { actor, token, name, pressIds, chain, outcome, transactionId } = entry;
  const at = new Date(entry.at);
  return db.$transaction(async (tx) => {
    // The process that sent the pause has the last word, whichever process saw its effect first.
    const replaceable =
      outcome === "paused" ? [{ outcome: null }, { outcome: { not: "paused" } }] : [{ outcome: null }];
    const { count } = await tx.pauseOrder.updateMany({
      where: { pressId: { in: pressIds }, tokenSlug: token, chain, OR: replaceable },
      data: { outcome, endedAt: at, transactionId },
    });
    if (count === 0 || outcome === "found-paused") return;
    const common = { actor, token, chain, at, transactionId, details: { pressIds } };
    if (outcome === "paused") {
      const changes = [{ kind: "paused", chain, before: false, after: true } as const];
      await appendAudit(tx, { ...common, kind: "emergency.paused", summary: `Paused ${name} on ${chain}`, changes });
    } else {
      const summary = `${outcome === "stopped" ? "Stopped trying" : "Gave up trying"} to pause ${name} on ${chain}`;
      await appendAudit(tx, { ...common, kind: "emergency.stopped", summary });
    }
  });
}

export function writeEntry(db: Db, entry: JournalEntry): Promise<void> {
  return entry.type === "pressed" ? writePress(db, entry) : writeEnd(db, entry);
}

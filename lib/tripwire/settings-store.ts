import { appendAudit, type Actor } from "@/lib/audit";
import { withLock, type Db, type Tx } from "@/lib/db";
import { DEFAULT_SETTINGS, FURTHER_RULES, type TripwireSettings } from "@/lib/ntt/tripwire/settings";
import type { TokenConfig } from "@/lib/tokens/config";

export interface SettingsEdit {
  mode: TripwireSettings["mode"];
  rules?: Partial<TripwireSettings["rules"]>;
  inflow?: Partial<TripwireSettings["inflow"]>;
}

const merged = (base: TripwireSettings, { mode, rules, inflow }: SettingsEdit): TripwireSettings => ({
  mode,
  rules: { ...base.rules, ...rules },
  inflow: { ...base.inflow, ...inflow },
});

export const settingsOf = (row?: { settings: string } | null): TripwireSettings =>
  row ? merged(DEFAULT_SETTINGS, JSON.parse(row.settings) as SettingsEdit) : DEFAULT_SETTINGS;

export async function loadSettings(db: Tx, tokenSlug: string): Promise<TripwireSettings> {
  return settingsOf(await db.tripwire.findUnique({ where: { tokenSlug } }));
}

function differencesOf(before: TripwireSettings, after: TripwireSettings): string[] {
  const share = ({ inflow }: TripwireSettings): string => `${inflow.percent}% in ${inflow.minutes} min`;
  const rows = [
    ["mode", before.mode, after.mode],
    ...FURTHER_RULES.map((rule) => [rule, before.rules[rule], after.rules[rule]]),
    ["inflow", share(before), share(after)],
  ];
  return rows.flatMap(([name, was, now]) => (was === now ? [] : `${name} ${was} → ${now}`));
}

/** What an edit leaves out stays as it is. */
export function saveSettings(db: Db, { slug, name }: TokenConfig, edit: SettingsEdit, actor: Actor): Promise<void> {
  return withLock(db, `tripwire:${slug}`, async (tx) => {
    const where = { tokenSlug: slug };
    const before = await loadSettings(tx, slug);
    const after = merged(before, edit);
    const changed = differencesOf(before, after);
    if (changed.length === 0) return;
    const settings = JSON.stringify(after);
    await tx.tripwire.upsert({ where, create: { ...where, settings }, update: { settings } });
    // What happens while it is off is history, and must not pause once it is on again.
    if (before.mode === "off" || after.mode === "off") await tx.tripwireProgress.deleteMany({ where });
    const summary = `Set the tripwire of ${name}: ${changed.join(", ")}`;
    await appendAudit(tx, { actor, kind: "tripwire.set", token: slug, summary, details: { before, after } });
  });
}

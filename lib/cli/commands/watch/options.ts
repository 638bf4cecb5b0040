import { UserError } from "@/lib/ntt/problem";
import { DEFAULT_SETTINGS, type TripwireSettings } from "@/lib/ntt/tripwire/settings";
import { settingsEdit } from "@/lib/tripwire/settings-schema";

export interface WatchOptions {
  kit?: string;
  overrides?: string;
  alerts?: string;
  heartbeat?: string;
  /** Each is NAME=ACTION. */
  rule?: string[];
  inflowPercent?: string;
  inflowMinutes?: string;
  drill?: boolean;
  json?: boolean;
}

/** With a kit an unbacked delivery pauses. The further rules alert unless a flag says otherwise. */
export function settingsFrom({ kit, rule = [], inflowPercent, inflowMinutes }: WatchOptions): TripwireSettings {
  const { inflow: usual } = DEFAULT_SETTINGS;
  const inflow = { percent: Number(inflowPercent ?? usual.percent), minutes: Number(inflowMinutes ?? usual.minutes) };
  const mode = kit === undefined ? "alert" : "pause";
  const { data, error } = settingsEdit.safeParse({
    ...{ mode, inflow },
    rules: Object.fromEntries(rule.map((text) => [text.split("=")[0], text.split("=").slice(1).join("=")])),
  });
  if (error) {
    throw new UserError(
      error.issues.map(({ path: [group, name], message }) =>
        group === "inflow"
          ? { path: `--inflow-${String(name)}`, message }
          : { path: "--rule", message: `${message} Write it as in --rule high-inflow=pause.` },
      ),
    );
  }
  if (kit === undefined && Object.values(data.rules ?? {}).includes("pause")) {
    throw new UserError([{ path: "--rule", message: "A rule can pause only with --kit." }]);
  }
  return { mode, rules: { ...DEFAULT_SETTINGS.rules, ...data.rules }, inflow };
}

export const ACTIONS = ["off", "alert", "pause"] as const;
export type Action = (typeof ACTIONS)[number];

/** What the tripwire looks for, by the code that alerts and the audit log give. */
export const RULES = {
  "unbacked-delivery": { title: "A delivery that nobody sent" },
  "unexplained-supply": { title: "Tokens minted or unlocked with no delivery" },
  "unproposed-change": { title: "A change of control with no proposal" },
  "high-inflow": { title: "Much of a route's limit arriving at once" },
} as const;

export type Rule = keyof typeof RULES;
export type FurtherRule = Exclude<Rule, "unbacked-delivery">;

export const FURTHER_RULES = ["unexplained-supply", "unproposed-change", "high-inflow"] as const;

export interface TripwireSettings {
  /** What an unbacked delivery does. `off` turns the further rules off too. */
  mode: Action;
  rules: Record<FurtherRule, Action>;
  /** `high-inflow` trips when more than this share of a route's inbound limit arrives within this time. */
  inflow: { percent: number; minutes: number };
}

export const DEFAULT_SETTINGS: TripwireSettings = {
  mode: "alert",
  rules: { "unexplained-supply": "alert", "unproposed-change": "alert", "high-inflow": "alert" },
  inflow: { percent: 50, minutes: 10 },
};

export function actionOf({ mode, rules }: TripwireSettings, rule: Rule): Action {
  return mode === "off" || rule === "unbacked-delivery" ? mode : rules[rule];
}

/** Whether any rule pauses. The tripwire then follows every block. */
export const mayPause = (settings: TripwireSettings): boolean =>
  (Object.keys(RULES) as Rule[]).some((rule) => actionOf(settings, rule) === "pause");

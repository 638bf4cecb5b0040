import type { Action } from "@/lib/ntt/tripwire/settings";

export const ACTION_WORDS: Record<Action, string> = { off: "Off", alert: "Alert", pause: "Pause" };

export const MODE_HINTS: Record<Action, string> = {
  off: "Nothing is checked, and the further rules are off too.",
  alert: "A delivery that nobody sent raises an alert. A person must pause.",
  pause: "A delivery that nobody sent pauses every armed chain at once, and raises an alert.",
};

import { z } from "zod";
import { ACTIONS, FURTHER_RULES } from "@/lib/ntt/tripwire/settings";

const action = z.enum(ACTIONS, `Give one of ${ACTIONS.join(", ")}.`);

function whole(unit: string, most: number): z.ZodInt {
  const help = `Give a whole number of ${unit}, from 1 to ${most}.`;
  return z.int(help).min(1, help).max(most, help);
}

const unknownRule = `The further rules are ${FURTHER_RULES.join(", ")}.`;

export const settingsEdit = z.object({
  mode: action,
  rules: z.partialRecord(z.enum(FURTHER_RULES, unknownRule), action, unknownRule).optional(),
  inflow: z
    .strictObject({ percent: whole("percent", 100), minutes: whole("minutes", 1_440) })
    .partial()
    .optional(),
});

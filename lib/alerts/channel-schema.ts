import { z } from "zod";
import { CAUSE_NAMES } from "./alert";
import { KIND_NAMES, kindOf } from "./kinds";

const FIELD_NAMES = [...new Set(KIND_NAMES.flatMap((kind) => Object.keys(kindOf(kind).form)))];

function describeField(name: string): string {
  return KIND_NAMES.flatMap((kind) => {
    const field = kindOf(kind).form[name];
    return field ? `${kind}: ${field.label}${field.optional ? ", optional" : ""}` : [];
  }).join("; ");
}

/** What the API and an alerts file say of a channel beside its name. `parseChannel` checks the kind's own fields. */
export const channelShape = {
  causes: z
    .array(z.enum(CAUSE_NAMES))
    .min(1, "Choose at least one cause.")
    .transform((causes) => [...new Set(causes)])
    .optional(),
  ...Object.fromEntries(FIELD_NAMES.map((name) => [name, z.unknown().optional().describe(describeField(name))])),
};

export const kindField = z.enum(KIND_NAMES, `Give one of ${KIND_NAMES.join(", ")}.`);

import { z } from "zod";

const word = z.string().trim().min(1).max(200);

export const entryNumber = z.coerce.number().int().min(1).max(2_147_483_647);

/** A date alone means the whole of that day, in UTC. */
function moment(timeOfDay: string) {
  return z
    .union(
      [z.iso.date(), z.iso.datetime({ offset: true })],
      "Give a date such as 2026-01-31, or an ISO 8601 time with its zone.",
    )
    .transform((text) => new Date(text.includes("T") ? text : `${text}T${timeOfDay}Z`));
}

/** Reads a filter from a query string. */
export const auditFilterSchema = z.object({
  token: word.optional().describe("A token's slug"),
  chain: word.optional().describe("Also finds the entries that concern several chains, if this is one"),
  actor: word.optional().describe("A member's or API token's id, an address, or member, api-token, chain or system"),
  kind: word.optional().describe("A kind such as leg.executed, or a family such as leg"),
  proposal: entryNumber.optional(),
  from: moment("00:00:00.000").optional(),
  to: moment("23:59:59.999").optional(),
});

/** `from` and `to` are inclusive. */
export type AuditFilter = z.output<typeof auditFilterSchema>;

import { z } from "zod";
import { UserError } from "@/lib/ntt/problem";

/** Signers read these beside what they sign, so neither may reorder the text around it. */
const prose = (most: number): z.ZodString =>
  z
    .string()
    .trim()
    .max(most, `Keep it to ${most} characters.`)
    .refine((text) => !/[\p{Bidi_Control}\p{Surrogate}]/u.test(text), "Remove the invisible direction marks.");

export const remark = prose(4000);

export const proposalDetails = z.object({
  title: prose(120)
    .min(1, "Give the proposal a title.")
    .regex(/^\P{Cc}*$/u, "Write the title on one line."),
  reason: remark.min(1, "Say why: signers read this before they sign."),
  expiresAt: z.iso
    .datetime({ offset: true, error: "Give a time such as 2030-01-31T12:00:00Z." })
    .transform((text) => new Date(text))
    .optional(),
});

/** The number in a path, such as a proposal's. */
export function numberIn(segment: string): number {
  if (/^[1-9]\d{0,8}$/.test(segment)) return Number(segment);
  throw new UserError("There is nothing at that address: it takes a number.", "not-found");
}

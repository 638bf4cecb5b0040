import { z } from "zod";
import type { Hex } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";

/** A name that people read beside an action, so it cannot hide or reorder the text around it. */
export const displayName = z
  .string()
  .trim()
  .min(1, "Give a name.")
  .max(80, "Keep the name to 80 characters.")
  .refine(
    (name) => !/[\p{Cc}\p{Bidi_Control}\p{Surrogate}]/u.test(name),
    "Write the name on one line, without control characters.",
  );

export const hexBytes = z
  .string()
  .regex(/^0x[0-9a-fA-F]*$/, "Give 0x followed by hex digits.")
  .refine((text) => text.length % 2 === 0, "Give whole bytes: two hex digits each.")
  .transform((text) => text as Hex);

export const signedMessage = z.object({
  message: z.string().max(2000),
  signature: z.string().max(20_000).pipe(hexBytes),
  signedMessage: z
    .string()
    .max(5000)
    .pipe(hexBytes)
    .optional()
    .describe("The off-chain message envelope that a Solana wallet signed, if it wrapped the message"),
});

export const healthQuery = z.object({
  // A probe that restarts the console or takes it out of service when the database fails would also stop a pause.
  database: z
    .enum(["required", "optional"])
    .default("required")
    .describe("With optional, a failing database is still 200"),
});

export const slug = z.string().max(200);
export const place = z.object({ token: slug, chain: z.string().max(100) });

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

export const acknowledgeUnbacked = z
  .string()
  .max(100)
  .optional()
  .describe("To unpause while an unbacked transfer is held: the `confirm` of the refusal that names it");

/** The number in a path, such as a proposal's. */
export function numberIn(segment: string): number {
  if (/^[1-9]\d{0,8}$/.test(segment)) return Number(segment);
  throw new UserError("There is nothing at that address: it takes a number.", "not-found");
}

import { z } from "zod";
import type { Hex } from "@/lib/ntt/address";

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

export const slug = z.string().max(200);
export const place = z.object({ token: slug, chain: z.string().max(100) });

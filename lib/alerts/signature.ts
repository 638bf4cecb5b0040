import { createHmac, randomBytes } from "node:crypto";
import { z } from "zod";

const PREFIX = "whsec_";

const HELP = `Give ${PREFIX} and then at least 24 random bytes in base64.`;

export const signingSecret = z.string(HELP).regex(/^whsec_[A-Za-z\d+/]{32,}={0,2}$/, HELP);

export const newSigningSecret = (): string => PREFIX + randomBytes(32).toString("base64");

/** The headers of the Standard Webhooks specification, for which most languages have a verifier. */
export function signedHeaders(
  secret: string,
  { id, body, now = Date.now() }: { id: string; body: string; now?: number },
): Record<string, string> {
  const timestamp = `${Math.floor(now / 1000)}`;
  const key = Buffer.from(secret.slice(PREFIX.length), "base64");
  const signature = createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64");
  return { "webhook-id": id, "webhook-timestamp": timestamp, "webhook-signature": `v1,${signature}` };
}

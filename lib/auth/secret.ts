import { createHash, randomBytes } from "node:crypto";

export const SESSION_SECONDS = 7 * 86_400;

/** Only this is stored, so a copy of the database lets nobody in. */
export function hashSecret(secret: string): string {
  return createHash("sha256").update(secret).digest("hex");
}

export function newSecret(prefix = ""): { secret: string; hash: string } {
  const secret = prefix + randomBytes(32).toString("hex");
  return { secret, hash: hashSecret(secret) };
}

import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes, randomUUID } from "node:crypto";
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "@/lib/ntt/problem";
import { fromSettings, settings } from "./settings";

const VERSION = "v1.";
const IV_BYTES = 12;
const TAG_BYTES = 16;

export const keyFileOf = (dataDir: string): string => join(dataDir, "secret.key");

function readKeyFile(dataDir: string): string {
  const file = keyFileOf(dataDir);
  if (!existsSync(file)) {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    // A hard link is atomic, and unlike a rename never replaces a key that another process has just made.
    const draft = `${file}.${randomUUID()}`;
    writeFileSync(draft, `${randomBytes(32).toString("hex")}\n`, { mode: 0o600, flush: true });
    try {
      linkSync(draft, file);
    } catch (error) {
      if (!existsSync(file)) throw error;
    } finally {
      rmSync(draft);
    }
  }
  const digits = readFileSync(file, "utf8").trim();
  if (/^[0-9a-f]{64}$/i.test(digits)) return digits;
  throw new UserError("secret.key in the data folder is damaged. Restore it from a backup.", "unavailable");
}

const key = fromSettings(({ secretKey, dataDir }) => Buffer.from(secretKey ?? readKeyFile(dataDir), "hex"));

/** Reads the key now, if there is one, so that no later use has to wait for the disk. */
export function preloadKey(): void {
  try {
    if (existsSync(keyFileOf(settings().dataDir))) key();
  } catch {
    // Ignored here: the error is reported when the key is first used.
  }
}

/** Encrypts a secret for storage, with AES-256-GCM. */
export function seal(text: string): string {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv("aes-256-gcm", key(), iv);
  const encrypted = Buffer.concat([cipher.update(text, "utf8"), cipher.final()]);
  return VERSION + Buffer.concat([iv, cipher.getAuthTag(), encrypted]).toString("base64url");
}

/** Decrypts what `seal` wrote, and refuses it if it was altered or sealed under another key. */
export function unseal(sealed: string): string {
  const secretKey = key();
  const bytes = Buffer.from(sealed.startsWith(VERSION) ? sealed.slice(VERSION.length) : "", "base64url");
  try {
    const iv = bytes.subarray(0, IV_BYTES);
    const decipher = createDecipheriv("aes-256-gcm", secretKey, iv, { authTagLength: TAG_BYTES });
    decipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]).toString("utf8");
  } catch {
    throw new UserError(
      "A stored secret cannot be decrypted. Set NTT_CONSOLE_SECRET_KEY, or restore secret.key, to the key that this database was written with.",
      "unavailable",
    );
  }
}

/** Whether this process's key opens what `seal` wrote. Unlike `unseal`, it never makes a key. */
export function canUnseal(sealed: string): boolean {
  if (settings().secretKey === undefined && !existsSync(keyFileOf(settings().dataDir))) return false;
  try {
    unseal(sealed);
    return true;
  } catch {
    return false;
  }
}

/** A hex tag that only this console's processes can compute for `text`. */
export function authenticationTag(text: string): string {
  const tagKey = Buffer.from(hkdfSync("sha256", key(), "", "ntt-console authentication tag", 32));
  return createHmac("sha256", tagKey)
    .update(text)
    .digest("hex")
    .slice(0, TAG_BYTES * 2);
}

import { decryptKeystoreJson } from "ethers/wallet";
import { z } from "zod";
import type { Hex } from "@/lib/ntt/address";
import { decodeText } from "@/lib/ntt/file";
import { messageOf, UserError } from "@/lib/ntt/problem";
import type { Key } from "../signer";

// No message here quotes the file: it may be a bare key, given by mistake.

const hex = (bytes?: number): z.ZodType<string> => {
  const error = bytes === undefined ? "It must be hex digits." : `It must be ${2 * bytes} hex digits.`;
  const digits = new RegExp(`^(0x)?([0-9a-f]{2})${bytes === undefined ? "+" : `{${bytes}}`}$`, "i");
  return z
    .string(error)
    .regex(digits, error)
    .transform((text) => text.toLowerCase().replace(/^0x/, ""));
};
const upTo = (most: number): z.ZodType<number> => {
  const error = `It must be a whole number from 1 to ${most}.`;
  return z.int(error).min(1, error).max(most, error);
};
const exactly = <T extends string | number>(value: T): z.ZodType<T> => z.literal(value, `It must be ${value}.`);
const object = <T extends z.ZodRawShape>(shape: T): z.ZodObject<T> =>
  z.object(shape, "It is missing, or is not an object.");

const cipher = {
  cipher: exactly("aes-128-ctr"),
  cipherparams: object({ iv: hex(16) }),
  ciphertext: hex(32),
  mac: hex(32),
};
const derived = { dklen: exactly(32), salt: hex() };

/** The limits are well above any wallet's settings. They stop a damaged file from taking hours, or all the memory. */
const scrypt = object({ ...derived, n: upTo(2 ** 20), r: upTo(8), p: upTo(16) });
const pbkdf2 = object({ ...derived, c: upTo(10_000_000), prf: exactly("hmac-sha256") });

const schema = object({
  version: exactly(3),
  address: hex(20).optional(),
  crypto: z.discriminatedUnion(
    "kdf",
    [
      object({ ...cipher, kdf: z.literal("scrypt"), kdfparams: scrypt }),
      object({ ...cipher, kdf: z.literal("pbkdf2"), kdfparams: pbkdf2 }),
    ],
    "It must name scrypt or pbkdf2.",
  ),
});

/** An encrypted key, in version 3 of Web3 Secret Storage. */
export type Keystore = z.infer<typeof schema>;

function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** Checks all that can be checked without the passphrase. */
export function parseKeystore(input: Uint8Array): Keystore {
  const text = decodeText(input).trim();
  if (/^(0x)?[0-9a-f]{64}$/i.test(text))
    throw new UserError("This is a bare private key. Encrypt it first, as `cast wallet import` does.");
  const json = jsonOf(text);
  if (Array.isArray(json)) throw new UserError("This is a list, as a Solana keypair is. Give that with --keypair.");
  if (typeof json !== "object" || json === null)
    throw new UserError("This is not valid JSON. Give a keystore as geth or `cast wallet import` wrote it.");
  // ethers and MyEtherWallet write the key with a capital.
  const parsed = schema.safeParse("Crypto" in json ? { crypto: json.Crypto, ...json } : json);
  if (parsed.success) return parsed.data;
  throw new UserError(parsed.error.issues.map(({ path, message }) => ({ path: path.join("."), message })));
}

export async function decryptKeystore(keystore: Keystore, passphrase: string): Promise<Key> {
  // geth and Foundry take a passphrase's bytes as typed, ethers normalises them, and a file adds a line break.
  const bare = passphrase.replace(/[\r\n]+$/, "");
  for (const spelling of new Set([passphrase, bare, bare.normalize("NFKC")])) {
    try {
      const { address, privateKey } = await decryptKeystoreJson(JSON.stringify(keystore), Buffer.from(spelling));
      return { address, secret: privateKey as Hex };
    } catch (error) {
      if (messageOf(error).startsWith("incorrect password")) continue;
      throw new UserError("The keystore is damaged: it does not hold the key of its address. Use a backup of it.");
    }
  }
  throw new UserError("That passphrase does not open the keystore.");
}

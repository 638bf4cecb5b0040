import { createCipheriv, createDecipheriv, randomBytes, scrypt } from "node:crypto";
import { z } from "zod";
import { VIA_FORMAT } from "@/lib/owners/via";
import type { Hex } from "@/lib/ntt/address";
import { isChain, type Chain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { Target } from "@/lib/platforms/pause/target";

const FORMAT = "ntt-console-pause-kit";
const VERSION = 1;
const SCRYPT = { N: 2 ** 17, r: 8, p: 1 };
const TAG_BYTES = 16;
export const SHORTEST_PASSPHRASE = 12;

export interface Kit {
  createdAt: string;
  targets: Target[];
}

const hex = (digits: number) => z.custom<Hex>((text) => new RegExp(`^0x[0-9a-fA-F]{${digits}}$`).test(String(text)));
const count = z.int().nonnegative();

const sealedKit = z.object({ createdAt: z.iso.datetime(), salt: z.base64(), iv: z.base64(), data: z.base64() });

const contents = z.object({
  targets: z.array(
    z.object({
      name: z.string(),
      network: z.enum(["Mainnet", "Testnet", "Devnet"]),
      chain: z.custom<Chain>((name) => typeof name === "string"),
      manager: z.string(),
      owner: z.string().nullable(),
      ownerSigners: z.array(z.string()),
      safePauses: z.array(
        z.object({
          safe: hex(40),
          version: z.string(),
          manager: hex(40),
          via: z.string().regex(VIA_FORMAT).nullable(),
          nonce: count,
          mayFail: z.boolean(),
          signatures: z.array(z.object({ signer: hex(40), data: hex(130) })),
        }),
      ),
      squadsPauses: z.array(z.object({ multisig: z.string(), index: count })),
    }),
  ),
});

function keyFrom(passphrase: string, salt: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    // Normalise the passphrase, since keyboards encode the same accented letter in different ways.
    scrypt(passphrase.normalize("NFKC"), salt, 32, { ...SCRYPT, maxmem: 2 ** 28 }, (error, key) =>
      error ? reject(error) : resolve(key),
    ),
  );
}

const headerOf = (createdAt: string): Buffer => Buffer.from(`${FORMAT} ${VERSION} ${createdAt}`);

/** The text of a pause kit: armed pauses, encrypted under a passphrase. It holds no key and no RPC URL. */
export async function sealKit(targets: Target[], passphrase: string, warnings: string[] = []): Promise<string> {
  if ([...passphrase].length < SHORTEST_PASSPHRASE) {
    const message = `Use ${SHORTEST_PASSPHRASE} characters or more: whoever opens the kit can pause.`;
    throw new UserError([{ path: "passphrase", message }]);
  }
  const [createdAt, salt, iv] = [new Date().toISOString(), randomBytes(16), randomBytes(12)];
  const cipher = createCipheriv("aes-256-gcm", await keyFrom(passphrase, salt), iv).setAAD(headerOf(createdAt));
  const encrypted = Buffer.concat([cipher.update(JSON.stringify(contents.parse({ targets }))), cipher.final()]);
  const data = Buffer.concat([encrypted, cipher.getAuthTag()]).toString("base64");
  const file = {
    format: FORMAT,
    version: VERSION,
    createdAt,
    ...(warnings.length > 0 && { warnings }),
    salt: salt.toString("base64"),
    iv: iv.toString("base64"),
  };
  return `${JSON.stringify({ ...file, data }, null, 2)}\n`;
}

export type SealedKit = z.infer<typeof sealedKit>;

/** Checks what can be checked of a kit before anyone is asked for its passphrase. */
export function parseKit(text: string): SealedKit {
  let file: { format?: unknown; version?: unknown } | null = null;
  try {
    file = JSON.parse(text) as object;
  } catch {
    // Refused below.
  }
  if (file?.format !== FORMAT) throw new UserError("This is not a pause kit. Download one from the arming page.");
  if (file.version !== VERSION) {
    throw new UserError(`This pause kit is not version ${VERSION}. Open it with a newer ntt-console.`);
  }
  const parsed = sealedKit.safeParse(file);
  if (!parsed.success) throw new UserError("This pause kit is damaged. Use another copy, or download a new one.");
  return parsed.data;
}

export async function openKit({ createdAt, salt, iv, data }: SealedKit, passphrase: string): Promise<Kit> {
  const key = await keyFrom(passphrase, Buffer.from(salt, "base64"));
  const bytes = Buffer.from(data, "base64");
  try {
    const decipher = createDecipheriv("aes-256-gcm", key, Buffer.from(iv, "base64"), { authTagLength: TAG_BYTES });
    decipher.setAAD(headerOf(createdAt)).setAuthTag(bytes.subarray(-TAG_BYTES));
    const plain = Buffer.concat([decipher.update(bytes.subarray(0, -TAG_BYTES)), decipher.final()]);
    const { targets } = contents.parse(JSON.parse(plain.toString()));
    // A newer console may know a chain that this one does not, and the others must still be paused.
    return { createdAt, targets: targets.filter(({ chain }) => isChain(chain)) };
  } catch {
    throw new UserError("The passphrase is wrong, or the pause kit has been altered.");
  }
}

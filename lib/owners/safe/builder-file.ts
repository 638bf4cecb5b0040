import { keccak256, stringToBytes } from "viem";
import { z } from "zod";
import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { encodeMethod, methodSchema } from "./builder-method";
import { addressField, amountField, bytesField, countField, parseFields, readJson } from "./json-fields";

/** A batch for the Transaction Builder in Safe's own app. It holds no nonce. */
export interface BuilderFile {
  version: "1.0";
  chainId: string;
  createdAt: number;
  meta: { name: string; description: string; createdFromSafeAddress: Hex; checksum?: Hex };
  transactions: { to: Hex; value: string; data: Hex }[];
}

interface BuilderFileOptions {
  chainId: number;
  safe: Address;
  calls: readonly EvmCall[];
  name: string;
  description: string;
  /** Unix time in milliseconds. */
  createdAt: number;
}

export interface BuilderBatch {
  chainId: number;
  /** Null where the file does not say. */
  safe: Hex | null;
  calls: EvmCall[];
  name: string | null;
  description: string | null;
}

/** The Builder writes "" for what it does not know. */
function optional<T>(schema: z.ZodType<T>): z.ZodType<T | null | undefined> {
  return z.preprocess((value) => (value === "" ? null : value), schema.nullish()).optional();
}

const schema = z.object(
  {
    chainId: countField,
    meta: optional(
      z.object({
        name: optional(z.string()),
        description: optional(z.string()),
        createdFromSafeAddress: optional(addressField),
        checksum: optional(z.string()),
      }),
    ),
    transactions: z
      .array(
        z.object({
          to: addressField,
          value: amountField,
          data: optional(bytesField),
          operation: z.literal([0, "0"], "A batch holds plain calls only. Remove this field.").nullish(),
          contractMethod: methodSchema.nullish(),
          contractInputsValues: z.record(z.string(), z.unknown()).nullish(),
        }),
        "A Transaction Builder file lists its calls here.",
      )
      .min(1, "The batch has no calls."),
  },
  "A Transaction Builder file is a JSON object.",
);

/** The Builder's own form: an object is its sorted keys, and then each value with a comma after it. */
function serialize(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(serialize).join(",")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value ?? null);
  const keys = Object.keys(value).sort();
  return `{${JSON.stringify(keys)}${keys.map((key) => `${serialize(Reflect.get(value, key))},`).join("")}}`;
}

/** The name is left out, so that a batch can be renamed. */
function checksumOf(file: { meta: { checksum?: unknown } }): Hex {
  const { checksum, ...meta } = file.meta;
  return keccak256(stringToBytes(serialize({ ...file, meta: { ...meta, name: null } })));
}

export function toBuilderFile({ chainId, safe, calls, name, description, createdAt }: BuilderFileOptions): BuilderFile {
  const file: BuilderFile = {
    version: "1.0",
    chainId: `${chainId}`,
    createdAt,
    meta: { name, description, createdFromSafeAddress: checksumAddress(safe) },
    transactions: calls.map(({ to, value, data }) => ({ to: checksumAddress(to), value: `${value}`, data })),
  };
  return { ...file, meta: { ...file.meta, checksum: checksumOf(file) } };
}

/** Reads a Builder file, as text or parsed. Scripts often write no checksum, so only a wrong one is refused. */
export function parseBuilderFile(json: unknown): BuilderBatch {
  const raw = readJson(json);
  const { chainId, meta, transactions } = parseFields(schema, raw);
  if (meta?.checksum && meta.checksum.toLowerCase() !== checksumOf(raw as BuilderFile)) {
    const message = "The checksum does not match, so the file has changed since it was exported. Export it again.";
    throw new UserError([{ path: "meta.checksum", message }]);
  }
  const tally = { values: 0, characters: 0 };
  const calls = transactions.map(({ to, value, data, contractMethod, contractInputsValues }, index): EvmCall => {
    const inputs = { values: contractInputsValues ?? {}, path: `transactions.${index}.contractInputsValues`, tally };
    // As in the Builder, `data` wins where a file has both.
    return { platform: "evm", to, value, data: data ?? (contractMethod ? encodeMethod(contractMethod, inputs) : "0x") };
  });
  const safe = meta?.createdFromSafeAddress ?? null;
  return { chainId, safe, calls, name: meta?.name ?? null, description: meta?.description ?? null };
}

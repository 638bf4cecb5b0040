import { base58 } from "@scure/base";
import { z } from "zod";
import type { Ledger } from "@/sandbox/solana/ledger";

export class RpcError extends Error {
  constructor(
    readonly code: number,
    message: string,
    readonly data?: unknown,
  ) {
    super(message);
  }
}

export const INVALID_PARAMS = -32602;

export type Method = (ledger: Ledger, params: unknown[]) => unknown;

/** A method whose parameters are checked before it runs. */
export function method<Params>(schema: z.ZodType<Params>, answer: (ledger: Ledger, params: Params) => unknown): Method {
  return (ledger, params) => {
    const parsed = schema.safeParse(params);
    if (!parsed.success) throw new RpcError(INVALID_PARAMS, `Invalid param: ${parsed.error.issues[0]?.message}`);
    return answer(ledger, parsed.data);
  };
}

/** The object that ends a parameter list, which may be left out or null. */
export function config<Shape extends z.ZodRawShape>(shape: Shape): z.ZodOptional<z.ZodNullable<z.ZodObject<Shape>>> {
  return z.object(shape).nullish();
}

function base58Of(size: number): z.ZodString {
  return z.string().refine((text) => {
    try {
      return base58.decode(text).length === size;
    } catch {
      return false;
    }
  }, "WrongSize");
}

export const addressParam = base58Of(32);
export const signatureParam = base58Of(64);
export const countParam = z.number().int().nonnegative();

export const API_VERSION = "3.0.0";

export function withContext(ledger: Ledger, value: unknown): unknown {
  return { context: { apiVersion: API_VERSION, slot: ledger.clock.now().slot }, value };
}

export function toBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");
}

export function decodeBytes(text: string, encoding: "base58" | "base64" = "base58"): Uint8Array {
  try {
    return encoding === "base58" ? base58.decode(text) : Buffer.from(z.base64().parse(text), "base64");
  } catch {
    throw new RpcError(INVALID_PARAMS, `invalid ${encoding} encoding`);
  }
}

import { base58 } from "@scure/base";
import { z } from "zod";
import { decodeText } from "@/lib/ntt/file";
import { UserError } from "@/lib/ntt/problem";
import type { Key } from "../signer";
import { solanaKeys } from "./keys";

// No message here quotes the file, which is a secret.

function bytesIn(text: string): number[] | undefined {
  try {
    const list: unknown = text.startsWith("[") ? JSON.parse(text) : [...base58.decode(text)];
    // With 32 bytes there is no telling a seed from an address.
    return z.array(z.int().min(0).max(255)).length(64).safeParse(list).data;
  } catch {
    return undefined;
  }
}

/** Reads a keypair as `solana-keygen` writes it, or as a wallet exports it in base58. */
export function parseKeypair(input: Uint8Array): Key {
  const text = decodeText(input).trim();
  if (text.startsWith("{")) throw new UserError("This is an object, as an EVM keystore is. Give that with --keystore.");
  const bytes = bytesIn(text);
  if (bytes === undefined)
    throw new UserError("A keypair is a JSON list of 64 numbers from 0 to 255, as solana-keygen writes it.");
  try {
    return solanaKeys.parse(JSON.stringify(bytes));
  } catch {
    throw new UserError("The keypair is damaged: its public half is not that of its secret half. Use a backup of it.");
  }
}

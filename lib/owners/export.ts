import type { Address } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";

/** A transaction in the file format of an external tool. */
export interface ExportedFile {
  /** What follows the file's name: `.safe.json`. */
  suffix: string;
  text: string;
}

export interface ExportOptions {
  chain: Chain;
  name: string;
  description: string;
  /** For a Safe: the whole transaction, nonce included, in place of a Transaction Builder batch. */
  whole?: boolean;
}

export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, (_key, item: unknown) => (typeof item === "bigint" ? `${item}` : item), 2)}\n`;
}

export function callsFile(
  { address, calls }: { address: Address; calls: Call[] },
  { chain }: ExportOptions,
): ExportedFile {
  return { suffix: ".calls.json", text: jsonText({ chain, from: address, calls }) };
}

import { base58 } from "@scure/base";
import { getAddress } from "viem";
import { editDeployment, parseDeployment, type ParseOptions } from "@/lib/ntt/file";
import { isUserError, type Problem } from "@/lib/ntt/problem";

/** A made-up address with letters of both cases in its checksum. */
export const evm = (n: number) => getAddress(`0x${"abcdef".repeat(6)}${n.toString(16).padStart(4, "0")}`);
export const solana = (n: number) => base58.encode(new Uint8Array(32).fill(n));

export function evmChain(n: number, inbound: Record<string, string>, outbound = "1000.000000") {
  const [owner, manager, token, address, pauser] = [1, 2, 3, 4, 5].map((i) => evm(n * 16 + i));
  const transceivers = { threshold: 1, wormhole: { address, pauser } };
  const limits = { outbound, inbound };
  return { version: "1.1.0", mode: "burning", paused: false, owner, manager, token, transceivers, limits, pauser };
}

/** A healthy deployment, as the `ntt` CLI writes one. */
export const sample = {
  network: "Mainnet",
  chains: {
    Base: evmChain(1, { Solana: "1000.000000" }),
    Solana: {
      version: "3.0.0",
      mode: "locking",
      paused: false,
      owner: solana(1),
      manager: solana(2),
      token: solana(3),
      transceivers: { threshold: 1, wormhole: { address: solana(2) } },
      limits: { outbound: "1000.000000000", inbound: { Base: "1000.000000000" } },
    },
  },
};

export const textOf = (file: object) => `${JSON.stringify(file, null, 2)}\n`;
export const clean = textOf(sample);

/** A file with fields set, or removed with `undefined`. Each key is a dotted path. */
export function edited(fields: Record<string, unknown>, text = clean) {
  return editDeployment(
    text,
    Object.entries(fields).map(([path, value]) => ({ path: path.split("."), value })),
  );
}

/** The sample with Base's outbound limit spelt as this JSON. */
export const withLimit = (json: string) => clean.replace('"outbound": "1000.000000"', () => `"outbound": ${json}`);

export function refusalOf(read: () => unknown): Problem[] {
  try {
    read();
  } catch (error) {
    if (isUserError(error)) return error.problems;
    throw error;
  }
  throw new Error("It was not refused.");
}

export const problemsOf = (input: string | Uint8Array, options?: ParseOptions) =>
  refusalOf(() => parseDeployment(input, options));

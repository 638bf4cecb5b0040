import { envelopeOf } from "@/lib/authorities/envelopes";
import { evmCalls } from "@/lib/authorities/hops/route";
import type { Payload } from "@/lib/authorities/payload";
import { toBuilderFile } from "@/lib/authorities/safe/builder-file";
import { isSafeRejection } from "@/lib/authorities/safe/transaction";
import { toSafeTransactionJson } from "@/lib/authorities/safe/transaction-json";
import { toBase58Message } from "@/lib/authorities/squads/export";
import type { Chain } from "@/lib/ntt/chains";

/** A transaction as an outside tool takes it. */
export interface ExportedFile {
  /** What follows the file's name: `.safe.json`. */
  suffix: string;
  text: string;
}

interface ExportOptions {
  chain: Chain;
  name: string;
  description: string;
  /** For a Safe: the whole transaction, nonce included, in place of a Transaction Builder batch. */
  whole?: boolean;
}

function jsonText(value: unknown): string {
  return `${JSON.stringify(value, (_key, item: unknown) => (typeof item === "bigint" ? `${item}` : item), 2)}\n`;
}

export function exportPayload(
  payload: Payload,
  { chain, name, description, whole = false }: ExportOptions,
): ExportedFile {
  if (payload.authority === "squads") return { suffix: ".squads.txt", text: `${toBase58Message(payload)}\n` };
  const { calls } = envelopeOf(payload).open(payload);
  if (payload.authority !== "safe")
    return { suffix: ".calls.json", text: jsonText({ chain, from: payload.address, calls }) };
  // A rejection is nothing without its nonce, which a batch does not hold.
  if (whole || isSafeRejection(payload))
    return { suffix: ".safe-tx.json", text: jsonText(toSafeTransactionJson(payload, { chain })) };
  const { chainId, address: safe } = payload;
  const batch = toBuilderFile({ chainId, safe, calls: evmCalls(calls), name, description, createdAt: Date.now() });
  return { suffix: ".safe.json", text: jsonText(batch) };
}

import { base58, base64 } from "@scure/base";
import { scriptCalls } from "@/lib/owners/contract/wrappers";
import { evmCall } from "@/lib/owners/evm-call";
import { importGovernance } from "@/lib/owners/governance/import";
import { proposedCalls } from "@/lib/owners/governor/wrapper";
import { parseBase58Message, parseMessageBytes } from "@/lib/owners/squads/export";
import { importMessage } from "@/lib/owners/squads/import";
import type { Deployment } from "@/lib/ntt/deployment";
import { fromHex, toHex } from "@/lib/ntt/hex";
import { UserError } from "@/lib/ntt/problem";
import { readVaa } from "@/lib/ntt/vaa";
import type { ImportedTransaction, ParseHints } from "./parse";
import { chainNamed, placeCalls } from "./place";

/** Base58 takes quadratic time, and nothing that fits a Squads transaction buffer is this long. */
const LONGEST_BASE58 = 6_000;

function attempt(decode: () => Uint8Array): Uint8Array[] {
  try {
    return [decode()];
  } catch {
    return [];
  }
}

/** Calldata names the calls that it proposes. Any other needs its target. */
function calldata(bytes: Uint8Array, deployment: Deployment, { chain, to }: ParseHints): ImportedTransaction {
  const data = toHex(bytes);
  const calls = to ? [evmCall(to, data)] : (proposedCalls(data) ?? scriptCalls(data));
  if (calls !== null) return placeCalls(deployment, { calls }, chain);
  throw new UserError(
    'Calldata alone does not say who calls whom. Name its target with --to, or give { "chain", "to", "data" } as JSON.',
  );
}

/** Reads bytes in hex, base58 or base64: Wormhole governance, a Solana message or transaction, or calldata. */
export function parseBytes(text: string, deployment: Deployment, hints: ParseHints): ImportedTransaction {
  const digits = text.replace(/\s/g, "");
  const hex = /^(?:0x)?([0-9a-f]*)$/i.exec(digits)?.[1];
  const [asHex] = hex === undefined ? [] : attempt(() => fromHex(`0x${hex}`));
  if (hints.to && asHex) return calldata(asHex, deployment, hints);
  const readings = [
    ...(asHex ? [asHex] : []),
    ...(digits.length <= LONGEST_BASE58 ? attempt(() => base58.decode(digits)) : []),
    ...attempt(() => base64.decode(digits)),
  ];
  for (const bytes of readings) {
    const governance = importGovernance(bytes, deployment.network);
    if (governance)
      return { ...governance, chain: chainNamed(deployment, governance.chain), lookups: [], payload: null };
    const message = parseMessageBytes(bytes);
    if (message) return { ...importMessage(message, deployment, hints.chain), payload: null };
  }
  if (readings.some((bytes) => readVaa(bytes)?.signatures.length))
    throw new UserError("This VAA does not hold a call of Wormhole's general-purpose governance.");
  if (asHex) return calldata(asHex, deployment, hints);
  if (hex !== undefined) throw new UserError("This hex has an odd number of digits. Copy it again, whole.");
  if (/^0x/i.test(digits)) throw new UserError("This starts as hex, and then holds other characters. Remove them.");
  if (/^[\w+/]*[+/=][\w+/=]*$/.test(digits.slice(0, LONGEST_BASE58)))
    throw new UserError("This base64 is neither a Solana transaction nor a VAA. Check that it was copied whole.");
  // Only its error is left to give.
  return { ...importMessage(parseBase58Message(text), deployment, hints.chain), payload: null };
}

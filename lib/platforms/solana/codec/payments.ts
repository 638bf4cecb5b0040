import type { SolanaCall } from "@/lib/ntt/call";
import type { Payment } from "@/lib/ntt/payment";
import { fromHex, readerOf, startsWith } from "../bytes";
import { SYSTEM_PROGRAM, TOKEN_PROGRAMS } from "../program-ids";

/** The system program's `Transfer`, and the token programs' `Transfer` and `TransferChecked`, with their accounts. */
const TRANSFERS: { programs: readonly string[]; tag: number[]; to: number; mint?: number | null }[] = [
  { programs: [SYSTEM_PROGRAM], tag: [2, 0, 0, 0], to: 1 },
  { programs: TOKEN_PROGRAMS, tag: [3], to: 1, mint: null },
  { programs: TOKEN_PROGRAMS, tag: [12], to: 2, mint: 1 },
];

export function paymentsOf({ program, accounts, data }: SolanaCall): Payment[] {
  return TRANSFERS.flatMap(({ programs, tag, to: position, mint }) => {
    const to = accounts[position]?.address;
    if (!programs.includes(program) || to === undefined) return [];
    const bytes = fromHex(data);
    if (!startsWith(bytes, Uint8Array.from(tag)) || bytes.length < tag.length + 8) return [];
    const token = typeof mint === "number" ? (accounts[mint]?.address ?? null) : mint;
    return { units: readerOf(bytes, tag.length).bigint(8), to, token };
  });
}

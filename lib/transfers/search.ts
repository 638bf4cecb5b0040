import type { Prisma } from "@/lib/db/generated/client";
import { rescale } from "@/lib/ntt/amount";
import { toStoredJson } from "@/lib/ntt/stored-json";

const MOST_DECIMALS = 24;

/** How an amount that is typed as the page shows it, such as "12,500 DEMO", may be stored: in any decimals. */
function storedAmounts(search: string): string[] {
  const [, whole, fraction = ""] = /^(\d{1,3}(?:,\d{3})+|\d+)(?:\.(\d*))?(?: +\p{L}\S*)?$/u.exec(search) ?? [];
  if (whole === undefined) return [];
  const amount = { units: BigInt(whole.replaceAll(",", "") + fraction), decimals: fraction.length };
  return Array.from({ length: MOST_DECIMALS + 1 }, (_, decimals) => rescale(amount, decimals)).flatMap((scaled) =>
    scaled === null ? [] : toStoredJson(scaled),
  );
}

/** The transfers of exactly this amount, and those with this text in an address, a transaction or an id. */
export function searchWhere(typed: string): Prisma.TransferWhereInput {
  const search = typed.trim();
  if (search === "") return {};
  // No address or id holds any other character, and PostgreSQL reads some of them as wildcards.
  const text = { contains: search.replace(/[^A-Za-z0-9-]/g, "~"), mode: "insensitive" } as const;
  const amounts = storedAmounts(search).map((contains) => ({ data: { contains } }));
  return { OR: [{ data: text }, { departureId: text }, { arrivalId: text }, ...amounts] };
}

import type { Tx } from "@/lib/db";
import type { Prisma } from "@/lib/db/generated/client";
import { rescale } from "@/lib/ntt/amount";
import { toStoredJson } from "@/lib/ntt/stored-json";
import { unbackedAmount } from "@/lib/ntt/tripwire/unbacked";
import { latestUnbacked } from "@/lib/tokens/unbacked";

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

/** The ids of the unbacked transfers that a search finds by their evidence, which their own rows may lack. */
export async function unbackedMatching(db: Tx, slug: string, typed: string): Promise<string[]> {
  const search = typed.trim().toLowerCase();
  if (search === "") return [];
  const amounts = storedAmounts(typed.trim());
  return (await latestUnbacked(db, slug)).flatMap((trip) => {
    const isMatch =
      search === "unbacked" ||
      trip.recipient?.toLowerCase().includes(search) ||
      amounts.includes(toStoredJson(unbackedAmount(trip)));
    return (isMatch && trip.transfer) || [];
  });
}

/** The transfers of exactly this amount, and those with this text in an address, a transaction or an id. */
export function searchWhere(typed: string, arrivalIds: string[] = []): Prisma.TransferWhereInput {
  const search = typed.trim();
  if (search === "") return {};
  // No address or id holds any other character, and PostgreSQL reads some of them as wildcards.
  const text = { contains: search.replace(/[^A-Za-z0-9-]/g, "~"), mode: "insensitive" } as const;
  const amounts = storedAmounts(search).map((contains) => ({ data: { contains } }));
  return {
    OR: [{ data: text }, { departureId: text }, { arrivalId: text }, { arrivalId: { in: arrivalIds } }, ...amounts],
  };
}

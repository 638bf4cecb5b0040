import { shorten } from "@/components/kit/shorten";
import type { MultisigEntry, Person } from "@/lib/rotation/table";

export const personName = ({ name, keys }: Person): string => name ?? shorten(keys[0]?.address ?? "");

/** "owner Safe", or "nested Safe" for one that only signs for another. */
export const multisigName = ({ roles, name }: MultisigEntry): string => `${roles.join(" and ") || "nested"} ${name}`;

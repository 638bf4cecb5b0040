import { helpers } from "@/lib/owners/helpers";
import type { Leg } from "./types";

/** "part 2 of 3", where a chain has several legs. */
export function partOf(legs: Leg[], leg: Leg): string | null {
  const parts = legs.filter(({ chain, purpose }) => chain === leg.chain && purpose === "change");
  const at = parts.findIndex(({ id }) => id === leg.id);
  return parts.length > 1 && at >= 0 ? `part ${at + 1} of ${parts.length}` : null;
}

/** "Base", "Solana part 2 of 3", "Base timelock release". */
export function nameOf(legs: Leg[], leg: Leg): string {
  const detail = leg.purpose === "change" ? partOf(legs, leg) : helpers[leg.purpose].name;
  return detail === null ? leg.chain : `${leg.chain} ${detail}`;
}

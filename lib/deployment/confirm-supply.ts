import { collateralOf } from "@/lib/ntt/checks";
import type { Deployment } from "@/lib/ntt/deployment";
import { entriesOf, type Readings } from "@/lib/ntt/state";

/**
 * Reads once more if first readings show less locked than minted: a transfer made between two of them would look the
 * same. `reread` must pass its argument on as the previous readings. A chain that then fails keeps its first reading.
 */
export async function confirmSupply(
  deployment: Deployment,
  first: Readings,
  reread: (previous: Readings) => Promise<Readings>,
): Promise<Readings> {
  const { verdict } = collateralOf(deployment, first);
  if (verdict !== "short" && verdict !== "unconfirmed") return first;
  const second = entriesOf(await reread(first)).filter(([, { read }]) => read === "ok");
  return { ...first, ...Object.fromEntries(second) };
}

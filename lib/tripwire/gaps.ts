import type { Chain } from "@/lib/ntt/chains";
import { onChain } from "@/lib/pause/drill";
import { isGoverned, type PauseTarget } from "@/lib/pause/snapshot";
import { chainReadiness } from "@/lib/pause/view";

/** Something that weakens an automatic pause on one chain. */
export interface Gap {
  code: "unsupported" | "unarmed" | "not-ready" | "no-sender" | "one-endpoint" | "also-pauses";
  chain: Chain;
  message: string;
}

function armingGap(target: PauseTarget): Omit<Gap, "chain"> | null {
  const { chain } = target;
  const { status, executable, oneClick, obstacles } = chainReadiness(target);
  const why = obstacles.map(({ message, fix }) => ` ${message} ${fix}`).join("");
  if (oneClick || status === "paused") return null;
  if (executable) {
    const fix = why || " Set a sender key.";
    return { code: "no-sender", message: `${chain} is armed, but no sender key can send its pause.${fix}` };
  }
  if (status === "not-ready")
    return { code: "not-ready", message: `The armed pause of ${chain} would not work.${why}` };
  const is = status === "unarmed" ? "is unarmed" : "is not known to be armed";
  return { code: "unarmed", message: `${chain} ${is}, so a trip would leave it running. Have its signers arm it.` };
}

export function loneEndpoint(chain: Chain, endpoints: number): Gap[] {
  const message = `${chain} has only one endpoint, which could hide a forgery or fake one. Add two more.`;
  return endpoints < 2 ? [{ code: "one-endpoint", chain, message }] : [];
}

export function gapsIn(
  target: PauseTarget,
  { targets, endpoints }: { targets: PauseTarget[]; endpoints: number },
): Gap[] {
  const { chain, drill } = target;
  if (!isGoverned(target)) {
    return [{ code: "unsupported", chain, message: `${chain} can be neither watched nor paused from here.` }];
  }
  const arming = armingGap(target);
  const gaps: Gap[] = arming ? [{ ...arming, chain }] : [];
  const sharers = onChain(targets, target).filter(({ manager }) => drill?.alsoPauses.includes(manager));
  if (sharers.length > 0) {
    const message = `On ${chain} a trip also pauses ${sharers.map(({ name }) => name).join(", ")}, whose pause is earlier in the shared Safe's order.`;
    gaps.push({ code: "also-pauses", chain, message });
  }
  return [...gaps, ...loneEndpoint(chain, endpoints)];
}

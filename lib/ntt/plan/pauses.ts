import type { Chain } from "../chains";
import type { Change } from "../changes/change";
import type { Finding } from "../finding";

export const isPause = ({ kind, after }: { kind: string; after: unknown }): boolean => kind === "paused" && !!after;

export const isUnpause = ({ kind, after }: { kind: string; after: unknown }): boolean => kind === "paused" && !after;

/** Why a held pause is not lifted, and what would lift it. */
export const whyHeld = (chain: Chain): string =>
  `The pause on ${chain} is held, since a routine proposal is not what keeps it on. To lift it, use Propose to unpause on the emergency page, or the unpause action.`;

export function pauseHeld(chain: Chain): Finding {
  const message = `The config says "paused": false, but no unpause is planned. ${whyHeld(chain)}`;
  return { code: "pause-held", severity: "note", chain, message };
}

export const isPauseHeld = ({ code }: Finding): boolean => code === "pause-held";

/** For a plan made without the console's records, which cannot tell an emergency pause from a routine one. */
export function unpauseWarnings(changes: Change[]): Finding[] {
  return changes.filter(isUnpause).map(({ chain }) => ({
    code: "pause-lifted",
    severity: "warning",
    chain,
    message: `${chain} is paused, and applying this file would unpause it. If that is an emergency pause, set chains.${chain}.paused to true until it is safe.`,
  }));
}

import { displayAmount, type Amount } from "@/lib/ntt/amount";
import { capacityShare, throughput, type Route, type RouteStatus } from "@/lib/ntt/route-map";
import type { RateLimit } from "@/lib/ntt/state";

/** `low` is an open route with little capacity left. */
export type RouteLook = RouteStatus | "low";

/** A route in the few words and numbers that the browser needs to draw it. */
export interface RouteView {
  from: string;
  to: string;
  look: RouteLook;
  /** From 0 to 1. */
  share: number;
  /** What fits in a cell. */
  brief: string;
  /** The capacity at each end, where the route has any. */
  ends: [outbound: string, inbound: string] | null;
}

const LOW_SHARE = 0.2;

export const routeLooks: Record<
  RouteLook,
  { label: string; mark: string; meaning: string; text: string; fill: string }
> = {
  open: { label: "Open", mark: "", meaning: "", text: "text-ok", fill: "bg-ok-soft" },
  low: {
    label: "Nearly spent",
    mark: "▾",
    meaning: "A larger transfer waits a day.",
    text: "text-warn",
    fill: "bg-warn-soft",
  },
  paused: {
    label: "Paused",
    mark: "‖",
    meaning: "Nothing passes on a paused route.",
    text: "text-danger",
    fill: "bg-sunken",
  },
  broken: {
    label: "Broken",
    mark: "✕",
    meaning: "Tokens sent this way would not arrive as they should. See the findings.",
    text: "text-danger",
    fill: "bg-danger-soft",
  },
  "zero-limit": {
    label: "Limit of 0",
    mark: "▪",
    meaning: "Every transfer on such a route waits a day.",
    text: "text-warn",
    fill: "bg-warn-soft",
  },
  unverified: {
    label: "Unverified",
    mark: "!",
    meaning: "It needs a transceiver whose peers cannot be read.",
    text: "text-warn",
    fill: "bg-warn-soft",
  },
  planned: {
    label: "Planned",
    mark: "+",
    meaning: "It is in the config, and not on chain yet.",
    text: "text-accent",
    fill: "bg-accent-soft",
  },
  closed: {
    label: "Closed",
    mark: "–",
    meaning: "The config closes it. A send that no pause stops still succeeds, and its tokens are lost.",
    text: "text-muted",
    fill: "bg-sunken",
  },
  "not-closed": {
    label: "Not closed",
    mark: "!",
    meaning: "The config closes it, but a chain has not closed it yet, or has reopened it. See the findings.",
    text: "text-danger",
    fill: "bg-danger-soft",
  },
  unknown: {
    label: "Not known",
    mark: "?",
    meaning: "One end could not be read, or is not managed here.",
    text: "text-muted",
    fill: "bg-sunken",
  },
};

const compact = new Intl.NumberFormat("en-US", {
  notation: "compact",
  maximumSignificantDigits: 3,
});

/** An amount cut to three digits, never rounded up. The exact figure is always shown with it. */
export function briefAmount({ units, decimals }: Amount): string {
  const step = 10n ** BigInt(Math.max(0, `${units}`.length - 3));
  return compact.format(Number(`${units - (units % step)}e-${decimals}`));
}

export function capacityText(limit: RateLimit | null): string {
  return limit === null ? "unlimited" : `${displayAmount(limit.capacity)} of ${displayAmount(limit.limit)}`;
}

export function routeView(route: Route): RouteView {
  const { from, to, status, outbound, inbound } = route;
  const passing = throughput(route);
  const share = passing === null ? 1 : capacityShare(passing);
  const ends: RouteView["ends"] = [capacityText(outbound), capacityText(inbound)];
  if (status !== "open") {
    return {
      from,
      to,
      look: status,
      share: 0,
      brief: routeLooks[status].label,
      ends: ["paused", "zero-limit", "unverified"].includes(status) ? ends : null,
    };
  }
  const brief = passing === null ? "Unlimited" : briefAmount(passing.capacity);
  return { from, to, look: share < LOW_SHARE ? "low" : "open", share: Math.round(share * 100) / 100, brief, ends };
}

export function routeKey({ from, to }: { from: string; to: string }): string {
  return `${from} ${to}`;
}

import { CAUSE_NAMES, CAUSES, severityOf, type Alert, type Cause } from "../alert";
import { discord } from "./discord";
import { email } from "./email";
import type { ChannelKind } from "./kind";
import { pagerduty } from "./pagerduty";
import { slack } from "./slack";
import { telegram } from "./telegram";
import { webhook } from "./webhook";

const kinds = { slack, discord, telegram, pagerduty, email, webhook };

export type KindName = keyof typeof kinds;

export const KIND_NAMES = Object.keys(kinds) as KindName[];

/** Takes the kind as a channel's row holds it. */
export const kindOf = (name: string): ChannelKind => kinds[name as KindName];

export const PAGERS = KIND_NAMES.filter((name) => kindOf(name).pages);

/** The causes that a channel of this kind can ask for. */
export const causesFor = (kind: string): Cause[] =>
  CAUSE_NAMES.filter((cause) => !kindOf(kind).pages || CAUSES[cause].severity !== "info");

export function isFor({ kind, causes }: { kind: string; causes: string[] }, alert: Alert): boolean {
  if (kindOf(kind).pages && severityOf(alert) === "info") return false;
  return alert.causes.some((cause) => causes.includes(cause));
}

import type { Helper } from "./helper";
import { release, unschedule } from "./scheduled";
import { approval, rejection } from "./safe/helpers";

const table = { rejection, approval, release, unschedule };

export type HelperPurpose = keyof typeof table;

/** A leg that could be added to serve another. */
export type HelperOffer = {
  [P in HelperPurpose]: { purpose: P } & ((typeof table)[P] extends Helper<infer Offer> ? Offer : never);
}[HelperPurpose];

export const helpers: Record<HelperPurpose, Helper> = table;

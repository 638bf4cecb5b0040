import { notFound } from "next/navigation";
import { cache } from "react";
import { reviewToken, type Review } from "@/lib/proposals/review";
import { findToken, type TokenConfig } from "@/lib/tokens/config";
import { loadObservation, type Observation } from "@/lib/tokens/readings";
import { application } from "./current";

export interface TokenView extends Observation {
  token: TokenConfig;
  review: Review;
}

/** A token with its last readings and its plan, loaded once for a layout and its page. */
export const loadTokenView = cache(async (slug: string): Promise<TokenView> => {
  const { db } = application();
  const token = await findToken(db, slug);
  if (token === null || token.removed) notFound();
  const observation = await loadObservation(db, token);
  return { token, ...observation, review: await reviewToken(db, token, observation.readings) };
});

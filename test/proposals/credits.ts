import type { Leg } from "@/lib/proposals/types";
import type { DrivenConsole } from "../support/proposals";

/** Syncs the legs' proposals in order, and gives the transactions that the log says executed each leg. */
export async function creditsOf(app: DrivenConsole, legs: Leg[]) {
  const credits = [];
  for (const { id, proposalId } of legs) {
    await app.sync(proposalId);
    const own = (await app.story(proposalId)).filter(
      ({ kind, details }: any) => kind === "leg.executed" && details.leg === id,
    );
    credits.push(own.map(({ transactionId }) => transactionId));
  }
  return credits;
}

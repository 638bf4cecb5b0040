import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { LinkButton, Notice } from "@/components/kit";
import { totalText, unbackedLine } from "@/lib/ntt/tripwire/unbacked";
import { unpauseRisks, type UnpauseRisk } from "@/lib/proposals/acknowledgement";
import type { Proposal } from "@/lib/proposals/types";

const MOST_NAMED = 10;

/** Tells the signers of an unpause about the unbacked transfers, whether or not its proposer knew of them. */
export async function UnpauseWarning({
  proposal,
  symbol,
}: {
  proposal: Proposal;
  symbol: string | null;
}): Promise<ReactNode> {
  const risks = await unpauseRisks(application().db, proposal);
  const warn = (some: UnpauseRisk[], title: string, words: string): ReactNode =>
    some.length > 0 && (
      <Notice
        tone="danger"
        title={`${title}: ${totalText(some, symbol)}`}
        actions={
          <LinkButton size="sm" href={`/incidents/${some.at(-1)?.incident}`}>
            See the incident
          </LinkButton>
        }
      >
        {words}
        <ul className="list-disc pl-5">
          {some.slice(0, MOST_NAMED).map((trip) => (
            <li key={trip.key}>{unbackedLine(trip, symbol)}</li>
          ))}
          {some.length > MOST_NAMED && <li>And {some.length - MOST_NAMED} more</li>}
        </ul>
      </Notice>
    );
  return (
    <>
      {warn(
        risks.filter(({ acknowledged }) => !acknowledged),
        "Unbacked transfers were found after this unpause was proposed",
        "Nobody has acknowledged them. Read the incident before you sign or execute it.",
      )}
      {warn(
        risks.filter(({ acknowledged }) => acknowledged),
        "This unpause lets anyone release unbacked transfers",
        `${proposal.author} acknowledged that when proposing it.`,
      )}
    </>
  );
}

import type { Db } from "@/lib/db";
import type { Chain, Network } from "@/lib/ntt/chains";
import { entriesOf } from "@/lib/ntt/state";
import { statusOf, type Status } from "@/lib/ntt/status";
import { unbackedFindings, type StandingUnbacked } from "@/lib/ntt/tripwire/unbacked";
import { listTokens, type TokenConfig } from "./config";
import { heldPauses } from "./held-pauses";
import { loadObservations, type Observation } from "./readings";
import { standingUnbacked } from "./unbacked";

/** One token's row in a list. The numbers count chains, findings and proposals. */
export interface TokenSummary {
  slug: string;
  name: string;
  network: Network;
  chains: Chain[];
  sync: Status["sync"];
  paused: number;
  unread: number;
  critical: number;
  troubles: Status["troubles"];
  openProposals: number;
}

/** Each token's last status, with all that it was worked out from. That changes once a poll, however many look. */
const statuses = new Map<string, { basis: string; status: Status }>();

function rememberedStatus(
  { token, readings, ...earlier }: Observation & { token: TokenConfig },
  held: Chain[],
): Status {
  const seen = entriesOf(readings).map(([chain, { read }]) => [read, earlier.last[chain]?.readAt]);
  const basis = JSON.stringify([token.text, seen, earlier.shortfall?.message, held]);
  const known = statuses.get(token.slug);
  const status = known?.basis === basis ? known.status : statusOf(token.deployment, readings, { earlier, held });
  statuses.set(token.slug, { basis, status });
  return status;
}

async function summarize(
  db: Db,
  observation: Observation & { token: TokenConfig },
  { openProposals, unbacked }: { openProposals: number; unbacked: StandingUnbacked[] },
): Promise<TokenSummary> {
  const { token, readings } = observation;
  const { slug, name, network, deployment } = token;
  const { sync, findings, troubles } = rememberedStatus(observation, await heldPauses(db, slug, readings));
  const all = Object.values(readings);
  return {
    ...{ slug, name, network, sync, troubles, openProposals },
    chains: deployment.chains.map(({ chain }) => chain),
    paused: all.filter((reading) => reading.read === "ok" && reading.state.paused).length,
    unread: all.filter(({ read }) => read === "unreachable").length,
    critical: [...unbackedFindings(unbacked), ...findings].filter(({ severity }) => severity === "critical").length,
  };
}

export async function summarizeTokens(db: Db): Promise<TokenSummary[]> {
  const [tokens, open, unbacked] = await Promise.all([
    listTokens(db),
    db.proposal.groupBy({ by: ["tokenSlug"], where: { open: true }, _count: true }),
    standingUnbacked(db),
  ]);
  const openOf = new Map(open.map(({ tokenSlug, _count }) => [tokenSlug, _count]));
  const observations = await loadObservations(db, tokens);
  return Promise.all(
    observations.map((each) =>
      summarize(db, each, {
        openProposals: openOf.get(each.token.slug) ?? 0,
        unbacked: unbacked.filter(({ token }) => token === each.token.slug),
      }),
    ),
  );
}

import { Coins, Plus } from "lucide-react";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { IncidentNotices } from "@/components/incidents/incident-notices";
import { Card, EmptyState, LinkButton, LiveRefresh, PageHeader } from "@/components/kit";
import { TokenList } from "@/components/overview/token-list";
import { can } from "@/lib/auth";
import { openIncidents } from "@/lib/incidents/open";
import { summarizeTokens } from "@/lib/tokens/summary";

export default async function HomePage(): Promise<ReactNode> {
  const caller = await requireCaller();
  const tokens = await summarizeTokens(application().db);
  const [first] = tokens;
  if (first && tokens.length === 1) redirect(`/tokens/${first.slug}`);
  const add = can(caller, "proposer") && (
    <LinkButton variant={first ? "secondary" : "primary"} icon={Plus} href="/tokens/new">
      Add a token
    </LinkButton>
  );

  return (
    <>
      <PageHeader title="Tokens" actions={first && add} />
      <IncidentNotices
        incidents={await openIncidents(application().db)}
        tokens={tokens.map(({ slug, name }) => ({ token: slug, name }))}
      />
      <Card flush>
        {first ? (
          <TokenList tokens={tokens} />
        ) : (
          <EmptyState icon={Coins} title="No token yet" actions={add}>
            {add
              ? "Bring the deployment.json of the ntt CLI, or the address of one manager. Nothing is signed or sent."
              : "A member with the proposer role can add one."}
          </EmptyState>
        )}
      </Card>
      <LiveRefresh seconds={10} />
    </>
  );
}

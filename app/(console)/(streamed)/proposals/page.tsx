import { FileSignature } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import { Card, EmptyCard, LinkButton, LiveRefresh, PageHeader } from "@/components/kit";
import { ProposalList } from "@/components/proposals/proposal-list";
import { listProposals } from "@/lib/proposals/list";
import { tokenNames } from "@/lib/tokens/config";

export const metadata: Metadata = { title: "Proposals" };

export default async function ProposalsPage({ searchParams }: RouteProps): Promise<ReactNode> {
  const caller = await requireCaller();
  const { db } = application();
  const query = await searchParams;
  const before = /^\d{1,9}$/.test(String(query.before)) ? Number(query.before) : undefined;
  const wallets = caller.wallets.map(({ address }) => address);
  const [{ mine, open, closed, next }, names] = await Promise.all([
    listProposals(db, { wallets, before }),
    tokenNames(db),
  ]);
  const sections = before === undefined ? { "Waiting for my signature": mine, Open: open } : {};

  return (
    <>
      <PageHeader
        title="Proposals"
        description="Each carries one intent through the multisigs of every chain that it touches."
      />
      {mine.length + open.length + closed.length === 0 && (
        <EmptyCard
          icon={FileSignature}
          title="No proposals yet"
          actions={<LinkButton href="/">Go to the overview</LinkButton>}
        >
          Edit a token&apos;s config, review what would change on each chain, and propose it.
        </EmptyCard>
      )}
      {Object.entries(sections).map(
        ([title, proposals]) =>
          proposals.length > 0 && (
            <Card key={title} flush title={title}>
              <ProposalList proposals={proposals} names={names} wallets={wallets} />
            </Card>
          ),
      )}
      {closed.length > 0 && (
        <Card
          flush
          title="Closed"
          footer={next !== null && <LinkButton href={`/proposals?before=${next}`}>Older</LinkButton>}
        >
          <ProposalList proposals={closed} names={names} />
        </Card>
      )}
      <LiveRefresh />
    </>
  );
}

import { CircleCheck, Search } from "lucide-react";
import type { Metadata } from "next";
import Form from "next/form";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import { Badge, Button, Card, EmptyCard, Field, Input, LinkButton, LiveRefresh } from "@/components/kit";
import { CoverageLine, CoverageNotices, isComplete } from "@/components/transfers/coverage";
import { PasteVaaButton, TransferActions } from "@/components/transfers/transfer-actions";
import { TransferRows } from "@/components/transfers/transfer-rows";
import { UnbackedSummary } from "@/components/transfers/unbacked-notice";
import { findToken } from "@/lib/tokens/config";
import { standingUnbacked } from "@/lib/tokens/unbacked";
import { GROUPS, listTransfers, type Group } from "@/lib/transfers/list";
import { orderContextOf } from "@/lib/transfers/order";

export const metadata: Metadata = { title: "Transfers" };

const ROWS = { few: 25, many: 500 };

const HEADINGS: Record<Group, { title: string; description?: string }> = {
  held: { title: "Held", description: "By a rate limit or a pause. The soonest due comes first." },
  underway: { title: "On their way", description: "Sent, and not yet redeemed on the chain that they are going to." },
  finished: { title: "Finished" },
};

export default async function TransfersPage({ params, searchParams }: RouteProps<"token">): Promise<ReactNode> {
  await requireCaller();
  const { db } = application();
  const token = (await findToken(db, (await params).token)) ?? notFound();
  const query = await searchParams;
  const search = typeof query.search === "string" ? query.search.trim().slice(0, 200) : "";
  const limit = query.rows === "many" ? ROWS.many : ROWS.few;
  const list = await listTransfers(db, token, { search, limit });
  const { chainContexts, symbol } = await orderContextOf(db, token);
  const { slug, network } = token;
  const base = `/tokens/${slug}/transfers`;
  const shown = GROUPS.filter((group) => list[group].total > 0);

  return (
    <TransferActions slug={slug} symbol={symbol} chainContexts={chainContexts}>
      <LiveRefresh />
      <div className="flex flex-wrap items-center justify-between gap-2">
        <Form action={base} role="search" className="flex min-w-0 flex-1 basis-72 gap-2 sm:max-w-lg">
          <Field hideLabel label="Find a transfer" className="flex-1">
            <Input
              key={search}
              type="search"
              name="search"
              defaultValue={search}
              placeholder="Amount, address or transaction"
            />
          </Field>
          <Button type="submit" icon={Search}>
            Find
          </Button>
        </Form>
        <PasteVaaButton />
      </div>
      <UnbackedSummary trips={await standingUnbacked(db, slug)} symbol={symbol} />
      <CoverageNotices chains={list.chains} />
      {search !== "" && shown.length === 0 && (
        <EmptyCard icon={Search} title="No transfer matches" actions={<LinkButton href={base}>Show all</LinkButton>}>
          The console keeps every held transfer, and the most recent others. An older one can still be redeemed from its
          VAA.
        </EmptyCard>
      )}
      {search === "" &&
        list.held.total === 0 &&
        (isComplete(list.chains) ? (
          <EmptyCard icon={CircleCheck} title="Nothing is held">
            A transfer that a rate limit or a pause holds will be listed here, with its release time.
          </EmptyCard>
        ) : (
          <EmptyCard title="Nothing held has been found">
            Not every chain has been read in full, so there may be some.
          </EmptyCard>
        ))}
      {shown.map((group) => {
        const { total, transfers } = list[group];
        const { title, description } = HEADINGS[group];
        const more = total > transfers.length && (
          <>
            <span className="mr-auto text-sm text-muted">
              Showing {transfers.length} of {total.toLocaleString("en-US")}. Search to find any other.
            </span>
            {limit === ROWS.few && (
              <LinkButton size="sm" href={`${base}?${new URLSearchParams({ search, rows: "many" })}`}>
                Show more
              </LinkButton>
            )}
          </>
        );
        return (
          <Card
            flush
            key={group}
            title={
              <>
                {title} <Badge>{total.toLocaleString("en-US")}</Badge>
              </>
            }
            description={description}
            footer={more}
          >
            <TransferRows label={title} slug={slug} network={network} symbol={symbol} transfers={transfers} />
          </Card>
        );
      })}
      <CoverageLine chains={list.chains} />
    </TransferActions>
  );
}

import { ChevronLeft } from "lucide-react";
import type { Metadata } from "next";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import {
  AddressFact,
  Badge,
  Card,
  EmptyCard,
  Fact,
  Facts,
  LinkButton,
  LiveRefresh,
  TransactionLink,
} from "@/components/kit";
import { CoverageLine, CoverageNotices } from "@/components/transfers/coverage";
import { Route } from "@/components/transfers/route";
import { StageBadge } from "@/components/transfers/stage-badge";
import { Timeline } from "@/components/transfers/timeline";
import { ActionButtons, TransferActions } from "@/components/transfers/transfer-actions";
import { When } from "@/components/transfers/transfer-rows";
import { UnbackedNotice } from "@/components/transfers/unbacked-notice";
import { amountText } from "@/components/transfers/wording";
import { wormholeChainId } from "@/lib/ntt/chains";
import { findToken } from "@/lib/tokens/config";
import { findTransfer } from "@/lib/transfers/list";
import { orderContextOf } from "@/lib/transfers/order";

export const metadata: Metadata = { title: "Transfer" };

export default async function TransferPage({ params }: RouteProps<"token" | "transfer">): Promise<ReactNode> {
  await requireCaller();
  const { token: slug, transfer: id } = await params;
  const { db } = application();
  const token = (await findToken(db, slug)) ?? notFound();
  const found = await findTransfer(db, token, id);
  const back = (
    <LinkButton size="sm" icon={ChevronLeft} href={`/tokens/${token.slug}/transfers`}>
      All transfers
    </LinkButton>
  );
  if (found === null) {
    return (
      <EmptyCard title="The console holds no such transfer" actions={back}>
        It keeps every held transfer, and only the most recent others.
      </EmptyCard>
    );
  }

  const { transfer, deliveries, chains } = found;
  const { from, to, amount, recipient, departure } = transfer;
  const { network } = token;
  const { chainContexts, symbol } = await orderContextOf(db, token);
  return (
    <TransferActions slug={token.slug} symbol={symbol} chainContexts={chainContexts}>
      <LiveRefresh />
      <div>{back}</div>
      <UnbackedNotice transfer={transfer} />
      <CoverageNotices chains={chains} />
      <Card
        title={
          <>
            {amountText(amount, symbol)} <StageBadge transfer={transfer} />
          </>
        }
        actions={transfer.actions.length > 0 && <ActionButtons transfer={transfer} />}
      >
        <Facts>
          <Fact label="Route">
            <Route from={from} to={to} />
          </Fact>
          {departure?.sender && (
            <AddressFact label="Sender" address={departure.sender} network={network} chain={departure.chain} />
          )}
          {recipient && <AddressFact label="Recipient" address={recipient} network={network} chain={to ?? undefined} />}
          <Fact label={transfer.releaseAt === null ? "Last moved" : "Release"}>
            <When transfer={transfer} />
          </Fact>
          {departure?.published?.map(({ emitter, sequence }) => (
            <Fact key={emitter} label="VAA id">
              <code className="break-all">{`${wormholeChainId(departure.chain)}/${emitter.slice(2)}/${sequence}`}</code>
            </Fact>
          ))}
          {deliveries.map(({ transaction, status, note }) => (
            <Fact key={transaction} label="Executor request">
              <TransactionLink id={transaction} network={network} chain={from ?? undefined} />{" "}
              <Badge tone={status === "pending" || status === "submitted" ? "info" : "warn"}>{status}</Badge>{" "}
              {note && <span className="text-muted">{note}</span>}
            </Fact>
          ))}
        </Facts>
      </Card>
      <Card flush title="Progress">
        <Timeline transfer={transfer} network={network} chainContexts={chainContexts} />
      </Card>
      <CoverageLine chains={chains} />
    </TransferActions>
  );
}

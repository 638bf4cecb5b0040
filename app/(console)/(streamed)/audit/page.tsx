import { ArrowDown, ArrowUpToLine, Download, ScrollText } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import { AuditFilters } from "@/components/audit/audit-filters";
import { AuditList } from "@/components/audit/audit-list";
import { filterChoices } from "@/components/audit/filter-choices";
import { Card, EmptyState, LinkButton, PageHeader, ProblemList } from "@/components/kit";
import { auditFilterSchema, entryNumber } from "@/lib/audit/filter";
import { listAudit } from "@/lib/audit";
import { loadPastNames } from "@/lib/audit/past-names";
import { listTokens } from "@/lib/tokens/config";

export const metadata: Metadata = { title: "Audit log" };

const PAGE = 25;
const querySchema = auditFilterSchema.extend({ before: entryNumber.optional() });

export default async function AuditPage({ searchParams }: RouteProps): Promise<ReactNode> {
  await requireCaller();
  const given = Object.entries(await searchParams).filter(([name, value]) => name in querySchema.shape && value);
  const values: Record<string, string> = Object.fromEntries(given.map(([name, value]) => [name, `${value}`]));
  const { before, ...filter } = values;
  const query = querySchema.safeParse(values);
  const filtered = Object.keys(filter).length > 0;
  const withFilter = (path: string, extra: Record<string, string> = {}): string =>
    `${path}?${new URLSearchParams({ ...filter, ...extra })}`;

  const { db } = application();
  const tokens = await listTokens(db);
  const [namesAt, choices, page] = await Promise.all([
    loadPastNames(db),
    filterChoices(db, tokens),
    query.success ? listAudit(db, { ...query.data, limit: PAGE }) : null,
  ]);

  return (
    <>
      <PageHeader
        title="Audit log"
        description={
          <>
            Who did what, and when. Each entry holds the hash of the one before: check an export with{" "}
            <code className="text-sm whitespace-nowrap text-ink">ntt-console audit verify</code>.
          </>
        }
      />
      <AuditFilters key={withFilter("")} values={filter} choices={choices} />
      <ProblemList
        title="This filter cannot be used"
        problems={query.error?.issues.map(({ path, message }) => ({ path: path.join("."), message })) ?? []}
      />
      {page && (
        <Card
          flush
          title={
            (filtered ? "Matching entries" : "All entries") + (filter.proposal ? ` of proposal ${filter.proposal}` : "")
          }
          actions={["jsonl", "csv"].map((format) => (
            <LinkButton
              key={format}
              size="sm"
              icon={Download}
              download
              href={withFilter("/api/audit/export", { format })}
            >
              Export {format.toUpperCase()}
            </LinkButton>
          ))}
          footer={
            (before || page.next) && (
              <>
                {before && (
                  <LinkButton icon={ArrowUpToLine} href={withFilter("/audit")}>
                    Newest
                  </LinkButton>
                )}
                {page.next && (
                  <LinkButton icon={ArrowDown} href={withFilter("/audit", { before: `${page.next}` })}>
                    Older
                  </LinkButton>
                )}
              </>
            )
          }
        >
          {page.entries.length > 0 ? (
            <AuditList entries={page.entries} tokens={tokens} namesAt={namesAt} />
          ) : (
            <EmptyState icon={ScrollText} title={filtered ? "No entry matches" : "No entries here"}>
              {filtered
                ? "Widen the dates, or clear a filter."
                : "Every change, signature and execution is recorded as it happens."}
            </EmptyState>
          )}
        </Card>
      )}
    </>
  );
}

import { Download, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { Badge, LabelsProvider, LinkButton, PageHeader, Tabs } from "@/components/kit";
import { can } from "@/lib/auth";
import { roleLabels } from "@/lib/ntt/role-labels";

export default async function TokenLayout({
  params,
  children,
}: {
  params: Promise<{ token: string }>;
  children: ReactNode;
}): Promise<ReactNode> {
  const caller = await requireCaller();
  const { token, readings, review } = await loadTokenView((await params).token);
  const base = `/tokens/${token.slug}`;
  const tabs = [
    { href: base, label: "Overview" },
    {
      href: `${base}/review`,
      label: "Review changes",
      count: review.chains.flatMap(({ changes }) => changes).length || undefined,
    },
    { href: `${base}/edit`, label: "Config" },
    { href: `${base}/actions`, label: "Actions" },
    { href: `${base}/transceivers`, label: "Transceivers" },
    { href: `${base}/signers`, label: "Signers" },
    { href: `${base}/queue`, label: "Multisig queue" },
    { href: `${base}/capacity`, label: "Capacity" },
    { href: `${base}/transfers`, label: "Transfers" },
    { href: `${base}/tripwire`, label: "Tripwire" },
  ];
  return (
    <LabelsProvider labels={roleLabels(readings)}>
      <div className="space-y-2">
        <PageHeader
          title={token.name}
          badges={<Badge>{token.network}</Badge>}
          actions={
            <>
              {can(caller, "proposer") && (
                <LinkButton variant="ghost" icon={Plus} href="/tokens/new">
                  Add a token
                </LinkButton>
              )}
              <LinkButton download icon={Download} href={`/api${base}/config`}>
                deployment.json
              </LinkButton>
            </>
          }
        />
        <Tabs label={token.name} tabs={tabs} />
      </div>
      {children}
    </LabelsProvider>
  );
}

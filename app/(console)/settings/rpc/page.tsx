import { Cable } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { Card, EmptyState, LiveRefresh } from "@/components/kit";
import { ChainEndpoints } from "@/components/settings/chain-endpoints";
import { EndpointDialog } from "@/components/settings/endpoint-dialogs";
import { reportEndpoints } from "@/lib/tokens/endpoint-report";

export const metadata: Metadata = { title: "RPC endpoints" };

export default async function RpcPage(): Promise<ReactNode> {
  await requireCaller("admin");
  const reports = await reportEndpoints(application().db);

  return (
    <Card
      flush
      title="RPC endpoints"
      description="How the console reaches each chain. URLs and headers hold API keys, so they are never shown. A trusted endpoint may be shown armed signatures in a drill."
      actions={<EndpointDialog listed={reports.map(({ network, chain }) => ({ network, chain }))} />}
    >
      {reports.length === 0 ? (
        <EmptyState icon={Cable} title="No RPC endpoints yet">
          Without your own, the console relies on public nodes, which limit requests. Add two or three for each chain.
        </EmptyState>
      ) : (
        <div className="divide-y">
          {reports.map((report) => (
            <ChainEndpoints key={`${report.network}/${report.chain}`} {...report} />
          ))}
        </div>
      )}
      <LiveRefresh />
    </Card>
  );
}

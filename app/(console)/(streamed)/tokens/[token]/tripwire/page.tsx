import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { LiveRefresh, Notice } from "@/components/kit";
import { DrillCard } from "@/components/tripwire/drill-card";
import { SettingsForm } from "@/components/tripwire/settings-form";
import { ChainsCard, TripsCard, WaitingCard } from "@/components/tripwire/status-cards";
import { can } from "@/lib/auth";
import { tripwireView } from "@/lib/tripwire/view";

export const metadata: Metadata = { title: "Tripwire" };

export default async function TripwirePage({ params }: RouteProps<"token">): Promise<ReactNode> {
  const caller = await requireCaller();
  const { token } = await loadTokenView((await params).token);
  const view = await tripwireView(application().armedPauses, token);

  return (
    <div className="space-y-6">
      {view.mode === "off" ? (
        <Notice tone="warn" title="The tripwire is off">
          A forged delivery would go unnoticed here. An admin can turn it on below.
        </Notice>
      ) : (
        <ChainsCard view={view} />
      )}
      <WaitingCard view={view} network={token.network} />
      <SettingsForm token={token.slug} view={view} canEdit={can(caller, "admin")} />
      {can(caller, "responder") && view.mode !== "off" && <DrillCard token={token.slug} />}
      <TripsCard view={view} />
      <LiveRefresh seconds={5} />
    </div>
  );
}

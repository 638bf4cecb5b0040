import { Tag } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { AddressView, EmptyState, ListCard, Row } from "@/components/kit";
import { LabelDialog } from "@/components/settings/label-dialog";
import { RemoveButton } from "@/components/settings/remove-button";
import { can } from "@/lib/auth";
import { listLabels } from "@/lib/tokens/labels";

export const metadata: Metadata = { title: "Address labels" };

export default async function LabelsPage(): Promise<ReactNode> {
  const admin = can(await requireCaller(), "admin");
  const labels = await listLabels(application().db);
  return (
    <ListCard
      title="Address labels"
      description="A label appears beside its address on every page. Members’ wallets already carry their names."
      actions={admin && <LabelDialog />}
      empty={
        <EmptyState icon={Tag} title="No labels yet">
          {admin
            ? "Name your multisigs and contracts, so that a stranger’s address stands out."
            : "An admin can add them."}
        </EmptyState>
      }
    >
      {labels.map(({ address, label }) => (
        <Row
          key={address}
          actions={
            admin && (
              <>
                <LabelDialog existing={{ address, label }} />
                <RemoveButton path={`/api/labels/${address}`} what={`the label “${label}”`}>
                  Its address will be shown without it.
                </RemoveButton>
              </>
            )
          }
        >
          <span className="font-medium">{label}</span>
          <AddressView address={address} label={null} whole className="md:col-span-2" />
        </Row>
      ))}
    </ListCard>
  );
}

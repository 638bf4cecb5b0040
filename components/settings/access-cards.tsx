import { TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { AddressView, ListCard, Row, shorten } from "@/components/kit";
import type { Barred } from "@/lib/auth/barred";
import { BarDialog } from "./bar-dialog";
import { RemoveButton } from "./remove-button";

/** The signers who can let themselves in. A removed member's unlinked key shows up here. */
export function OtherSigners({ addresses, admin }: { addresses: string[]; admin: boolean }): ReactNode {
  if (addresses.length === 0) return null;
  return (
    <ListCard
      title="Signers who are not members"
      description="Each can sign in as a viewer, and read the audit log. Bar any that belongs to someone who has left."
    >
      {addresses.map((address) => (
        <Row key={address} actions={admin && <BarDialog address={address} />}>
          <AddressView address={address} whole />
        </Row>
      ))}
    </ListCard>
  );
}

interface BarredCardProps {
  barred: (Barred & { warning: string | null })[];
  admin: boolean;
}

export function BarredCard({ barred, admin }: BarredCardProps): ReactNode {
  return (
    <ListCard
      title="Barred addresses"
      description="They cannot sign in, even as signers of a multisig."
      actions={admin && <BarDialog />}
      empty={<p className="px-4 py-3 text-sm text-muted">None. Removing a member bars their wallets.</p>}
    >
      {barred.map(({ address, formerMember, warning }) => (
        <Row
          key={address}
          actions={
            admin && (
              <RemoveButton path={`/api/barred/${address}`} verb="Lift" what={`the bar on ${shorten(address)}`}>
                It can then be linked or added. If it signs for a managed multisig, it can sign in as a viewer.
              </RemoveButton>
            )
          }
        >
          <AddressView address={address} />
          <span className="text-muted">{formerMember ? "A removed member’s" : "Barred by an admin"}</span>
          <span className="flex gap-1.5 text-warn">
            {warning && <TriangleAlert aria-hidden className="mt-0.5 size-4 shrink-0" />}
            {warning}
          </span>
        </Row>
      ))}
    </ListCard>
  );
}

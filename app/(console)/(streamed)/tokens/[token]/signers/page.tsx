import { Users } from "lucide-react";
import type { Metadata } from "next";
import Link from "next/link";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { Card, EmptyCard, Notice } from "@/components/kit";
import { SignerDialogs } from "@/components/signers/dialogs";
import { MultisigGrid } from "@/components/signers/multisig-grid";
import { OddOnes, People } from "@/components/signers/lists";
import { can } from "@/lib/auth";
import { loadSignerTable } from "@/lib/rotation/table";

export const metadata: Metadata = { title: "Signers" };

// No live refresh: a row that went away would take its open form with it.
export default async function SignersPage({ params }: { params: Promise<{ token: string }> }): Promise<ReactNode> {
  const caller = await requireCaller();
  const { token } = await loadTokenView((await params).token);
  const table = await loadSignerTable(application().armedPauses, token);
  const { multisigs, people, unread } = table;
  const underway = [...new Set(multisigs.flatMap(({ proposal }) => proposal ?? []))];
  const mayPropose = can(caller, "proposer");

  return (
    <>
      {unread.length > 0 && (
        <Notice tone="warn" title={`${unread.join(", ")} could not be read`}>
          Its multisigs are left out, and its signers cannot be changed until it answers.
        </Notice>
      )}
      {underway.map((id) => (
        <Notice key={id} tone="info">
          <Link href={`/proposals/${id}`} className="link">
            Proposal #{id}
          </Link>{" "}
          is changing these multisigs. Execute or cancel it before you propose another change to them.
        </Notice>
      ))}
      {multisigs.length === 0 ? (
        <EmptyCard icon={Users} title="No Safe or Squads multisig holds a role here">
          Hand the deployment over to multisigs under Actions, and their signers show here.
        </EmptyCard>
      ) : (
        <>
          <OddOnes network={token.network} multisigs={multisigs} />
          <Card
            flush
            title="Who can sign what"
            description={
              mayPropose
                ? "A change is one proposal over every multisig below."
                : "A member with the proposer role can change this."
            }
            actions={mayPropose && <SignerDialogs token={token.slug} table={table} />}
          >
            <MultisigGrid network={token.network} multisigs={multisigs} people={people} />
          </Card>
          <People people={people} />
        </>
      )}
    </>
  );
}

import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { AddressView, ListCard, Row } from "@/components/kit";
import { MemberDialog } from "@/components/settings/member-dialog";
import { RemoveButton } from "@/components/settings/remove-button";
import { RoleBadge } from "@/components/settings/roles";
import { can, listMembers } from "@/lib/auth";

export const metadata: Metadata = { title: "Members" };

export default async function MembersPage(): Promise<ReactNode> {
  const caller = await requireCaller();
  const admin = can(caller, "admin");
  const members = await listMembers(application().db);
  return (
    <ListCard
      title="Members"
      description="Roles say what someone may do in the console. Who may sign is decided by each multisig on chain."
      actions={admin && <MemberDialog />}
    >
      {members.map((member) => (
        <Row
          key={member.id}
          actions={
            admin && (
              <>
                <MemberDialog existing={member} />
                <RemoveButton path={`/api/members/${member.id}`} what={member.name}>
                  They are signed out at once, and their API tokens stop working. They remain a signer of any multisig
                  that they belong to.
                </RemoveButton>
              </>
            )
          }
        >
          <span className="font-medium">
            {member.name} {member.id === caller.id && <span className="font-normal text-muted">(you)</span>}
          </span>
          <span className="flex flex-wrap gap-x-3 gap-y-1 text-muted">
            {member.wallets.map(({ address }) => (
              <AddressView key={address} address={address} label={null} />
            ))}
          </span>
          <span className="flex flex-wrap gap-1">
            {member.roles.map((role) => (
              <RoleBadge key={role} role={role} />
            ))}
          </span>
        </Row>
      ))}
    </ListCard>
  );
}

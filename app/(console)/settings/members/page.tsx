import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { AddressView, Badge, ListCard, Row } from "@/components/kit";
import { BarredCard, OtherSigners } from "@/components/settings/access-cards";
import { MemberDialog } from "@/components/settings/member-dialog";
import { RemoveButton } from "@/components/settings/remove-button";
import { RoleBadge } from "@/components/settings/roles";
import { UnlinkButton } from "@/components/settings/unlink-button";
import { can, listMembers } from "@/lib/auth";
import { listBarred } from "@/lib/auth/barred";
import { chainIdName, placeName, signInChainId, stillSigns } from "@/lib/auth/wallet";
import { requirePlatform } from "@/lib/ntt/chains";
import { listEndpoints } from "@/lib/tokens";
import { listSigners, signsOn } from "@/lib/tokens/signers";

export const metadata: Metadata = { title: "Members" };

export default async function MembersPage(): Promise<ReactNode> {
  const caller = await requireCaller();
  const admin = can(caller, "admin");
  const { db } = application();
  const [members, bars, signers, endpoints] = await Promise.all([
    listMembers(db),
    listBarred(db),
    listSigners(db),
    listEndpoints(db),
  ]);
  const barred = await Promise.all(
    bars.map(async (bar) => ({ ...bar, warning: stillSigns(await signsOn(db, bar.address)) })),
  );
  const known = new Set([...members.flatMap(({ wallets }) => wallets), ...bars].map(({ address }) => address));
  const chains = endpoints.flatMap((place) => {
    const chainId = signInChainId(place);
    return chainId === null ? [] : { chainId, name: placeName(place), platform: requirePlatform(place.chain) };
  });

  return (
    <>
      <ListCard
        title="Members"
        description="Roles say what someone may do in the console. Who may sign is decided by each multisig on chain."
        actions={admin && <MemberDialog chains={chains} />}
      >
        {members.map((member) => (
          <Row
            key={member.id}
            actions={
              admin && (
                <>
                  <MemberDialog existing={member} chains={chains} />
                  <RemoveButton path={`/api/members/${member.id}`} what={member.name}>
                    They are signed out at once, their API tokens stop working, and their wallets are barred. On chain
                    they can still sign, until each multisig removes them. If they hold a signer’s key that they never
                    linked, bar that too.
                  </RemoveButton>
                </>
              )
            }
          >
            <span className="font-medium">
              {member.name} {member.id === caller.id && <span className="font-normal text-muted">(you)</span>}
            </span>
            <span className="flex flex-wrap gap-x-3 gap-y-1 text-muted">
              {member.wallets.map(({ address, chainId }) => (
                <span key={address} className="inline-flex flex-wrap items-center gap-x-1">
                  <AddressView address={address} label={null} />
                  {chainId !== undefined && <Badge>Contract on {chainIdName(chainId)}</Badge>}
                  {admin && member.wallets.length > 1 && address !== caller.address && (
                    <UnlinkButton member={`/api/members/${member.id}`} address={address} />
                  )}
                </span>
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
      <OtherSigners addresses={signers.filter((address) => !known.has(address))} admin={admin} />
      <BarredCard barred={barred} admin={admin} />
    </>
  );
}

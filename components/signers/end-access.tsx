"use client";

import type { ReactNode } from "react";
import { api, FormDialog, shorten } from "@/components/kit";
import type { Leaver } from "@/lib/rotation/effects";

/** Ends the console access of a member whose keys leave, or bars only those keys where the person stays. */
export function EndAccess({ leavers }: { leavers: [Leaver, ...Leaver[]] }): ReactNode {
  const [{ member }] = leavers;
  const keys = leavers.map(({ address }) => shorten(address)).join(" and ");
  const caveat = "Until the proposal has executed, they can still sign on chain, but no longer here.";
  async function bar(): Promise<void> {
    for (const { address } of leavers) await api("PUT", `/api/barred/${address}`);
  }
  return (
    <>
      {(member === null || member.wallets > leavers.length) && (
        <FormDialog
          danger
          trigger={{
            size: "sm",
            children: leavers.length > 1 ? "Bar these keys" : "Bar this key",
          }}
          title={`Bar ${keys}?`}
          description={`Nobody can then sign in with ${leavers.length > 1 ? "them" : "it"}${member ? `. ${member.name} keeps their other wallets, and loses their API tokens` : ""}. ${caveat}`}
          submitLabel="Bar"
          submit={bar}
        />
      )}
      {member && (
        <FormDialog
          danger
          trigger={{ size: "sm", children: "End their access" }}
          title={`Remove ${member.name} from the console?`}
          description={`Their sessions and API tokens end, and all their wallets are barred. ${caveat}`}
          submitLabel="Remove"
          submit={() => api("DELETE", `/api/members/${member.id}`)}
        />
      )}
    </>
  );
}

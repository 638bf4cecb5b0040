"use client";

import { RefreshCw } from "lucide-react";
import type { ReactNode } from "react";
import { api, Button, ProblemList, useAction } from "@/components/kit";
import { UserError } from "@/lib/ntt/problem";

/** Reads a token's multisig queues now. */
export function RefreshButton({ token, label }: { token: string; label: string }): ReactNode {
  const { run, busy, problems } = useAction();
  async function refresh(): Promise<void> {
    const { unread } = await api<{ unread: string[] }>("POST", `/api/tokens/${token}/queue/refresh`);
    if (unread.length > 0) throw new UserError(unread.map((message) => ({ message })));
  }
  return (
    <>
      <Button size="sm" icon={RefreshCw} busy={busy} onClick={() => void run(refresh)}>
        {label}
      </Button>
      <ProblemList problems={problems} className="basis-full" />
    </>
  );
}

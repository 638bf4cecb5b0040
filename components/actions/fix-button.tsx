import type { ReactNode } from "react";
import type { Finding } from "@/lib/ntt/finding";
import { ActionDialog } from "./action-dialog";

/** Offers a finding's fix as a proposal. Only the finding is sent: the server works the fix out again from the chains. */
export function FixButton({ token, finding }: { token: string; finding: Finding }): ReactNode {
  const { code, chain, peerChain, message, fix } = finding;
  if (fix === undefined) return null;
  return (
    <ActionDialog
      // A list that refreshes must not hand an open preview to another finding.
      key={message}
      token={token}
      action={{ type: "fix", code, chain, peerChain, message }}
      trigger={{ children: "Propose a fix" }}
      title={`Fix ${code}`}
      reason={message}
    />
  );
}

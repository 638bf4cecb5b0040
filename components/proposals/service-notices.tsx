import type { ReactNode } from "react";
import { LinkButton } from "@/components/kit/button";
import { Notice } from "@/components/kit/notice";
import { nonceOf } from "@/lib/owners/codecs";
import type { ServiceStanding } from "@/lib/owners/safe/queue/legs";
import type { Leg } from "@/lib/proposals/types";

/** What a leg's signers should know of the Safe Transaction Service. A dispute that blocks it is shown as a problem. */
export function ServiceNotices({
  token,
  leg,
  standing,
}: {
  token: string;
  leg: Leg;
  standing: ServiceStanding;
}): ReactNode {
  const { dispute, blocks, othersAt, trouble } = standing;
  const nonce = nonceOf(leg.payload);
  const queue = (
    <LinkButton size="sm" href={`/tokens/${token}/queue`}>
      See the queue
    </LinkButton>
  );
  return (
    <>
      {dispute !== null && !blocks && (
        <Notice tone="danger" title="Sign this here, not in Safe's app">
          {dispute}
        </Notice>
      )}
      {nonce !== null && othersAt.includes(nonce) && (
        <Notice tone="warn" title={`Another transaction also waits at nonce ${nonce}`} actions={queue}>
          Only one of them can execute. In Safe&apos;s app, tell them apart by the hash below.
        </Notice>
      )}
      {trouble !== null && (
        <Notice tone="warn" title="Signatures are not passing to or from Safe's app">
          {trouble} Signing and executing here work without it.
        </Notice>
      )}
    </>
  );
}

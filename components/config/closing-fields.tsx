"use client";

import { useState, type ReactNode } from "react";
import { Checkbox, Disclosure } from "@/components/kit";
import type { Chain, PeerChain } from "@/lib/ntt/chains";
import type { Deployment, DesiredChain } from "@/lib/ntt/deployment";
import type { Edit } from "@/lib/ntt/file";

interface ClosingFieldsProps {
  deployment: Deployment;
  desired: DesiredChain;
  /** The chains that its manager has a peer for, as last read. */
  peers: PeerChain[];
  onEdit(...edits: Edit[]): void;
}

/** The edits that close or reopen a route. Either end may list it, so both are written. */
function routeEdits({ chains, retired = [] }: Deployment, ends: [Chain, PeerChain], close: boolean): Edit[] {
  return chains.flatMap(({ chain, closed = [] }): Edit[] => {
    if (!ends.includes(chain)) return [];
    const other = ends[0] === chain ? ends[1] : ends[0];
    const kept = closed.filter((peer) => peer !== other && !retired.includes(peer as Chain));
    const list = close ? [...kept, other] : kept;
    return [{ path: ["console", "chains", chain, "closed"], value: list.length > 0 ? list : undefined }];
  });
}

/** Closes a chain's routes, or retires it, in the config. */
export function ClosingFields({ deployment, desired, peers, onEdit }: ClosingFieldsProps): ReactNode {
  const { chain, inbound = {}, closed = [], retired = false } = desired;
  // Unticking the last box must not fold the list away.
  const [startsOpen] = useState(retired || closed.length > 0);
  const named = [...(Object.keys(inbound) as Chain[]), ...peers, ...closed];
  const routes = [...new Set(named)].filter((peer) => peer !== chain).sort();
  const isRetired = (peer: PeerChain): boolean => deployment.retired?.includes(peer as Chain) ?? false;
  return (
    <Disclosure summary="Close routes, or retire the chain" className="text-sm" defaultOpen={startsOpen}>
      <div className="space-y-1 pt-2">
        <p className="pb-1 text-muted">
          Both ends of a closed route refuse its transfers, also those on their way. No contract can refuse a send on
          it, and those tokens are lost: take the route out of your apps first, and let transfers finish.
        </p>
        {!retired &&
          routes.map((peer) => (
            <Checkbox
              key={peer}
              label={`Close the route with ${peer}`}
              hint={isRetired(peer) && `${peer} is retired.`}
              checked={closed.includes(peer)}
              disabled={isRetired(peer)}
              onChange={({ target }) => onEdit(...routeEdits(deployment, [chain, peer], target.checked))}
            />
          ))}
        <Checkbox
          label={`Retire ${chain}`}
          hint="It stays paused, and every other chain closes its route. Tokens left there cannot leave."
          checked={retired}
          onChange={({ target }) =>
            onEdit({ path: ["console", "chains", chain, "retired"], value: target.checked || undefined })
          }
        />
      </div>
    </Disclosure>
  );
}

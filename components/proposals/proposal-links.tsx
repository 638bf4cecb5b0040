import Link from "next/link";
import { Fragment, type ReactNode } from "react";

/** "proposal #2 and proposal #3", each a link. */
export function ProposalLinks({ ids }: { ids: number[] }): ReactNode {
  return ids.map((id, i) => (
    <Fragment key={id}>
      {i > 0 && " and "}
      <Link href={`/proposals/${id}`} className="link">
        proposal #{id}
      </Link>
    </Fragment>
  ));
}

import { ArrowRight, GitCompareArrows } from "lucide-react";
import type { ReactNode } from "react";
import { counted, LinkButton, Notice, someChains } from "@/components/kit";
import { MigrationNotice } from "@/components/transceivers/migration-card";
import type { DriftCause } from "@/lib/monitor/changes/drift";
import { isPauseHeld } from "@/lib/ntt/plan";
import type { Review } from "@/lib/proposals/review";

interface SyncNoticeProps {
  slug: string;
  review: Review;
  /** The latest version of the config. */
  version: number;
  cause: DriftCause;
  /** Whether every chain was read, every route delivers, and no finding is critical. */
  well: boolean;
}

/** Whether the chains are as the config says, and what to do if not. */
export function SyncNotice({
  slug,
  review: { chains, findings, errors, migration },
  version,
  cause: { outside, note },
  well,
}: SyncNoticeProps): ReactNode {
  const pending = chains.filter(({ changes }) => changes.length > 0);
  const count = pending.flatMap(({ changes }) => changes).length;
  const blocked = errors.length + findings.filter(({ severity }) => severity !== "note").length;
  const review = (
    <LinkButton variant="primary" icon={ArrowRight} href={`/tokens/${slug}/review`}>
      Review
    </LinkButton>
  );
  if (count > 0) {
    return (
      <Notice
        tone="accent"
        icon={GitCompareArrows}
        title={`${counted(count, "change")} to review, on ${someChains(pending)}`}
        actions={review}
      >
        {note ? `From version ${version} of the config: ${note}` : "The config differs from the chains."}
        {outside > 0 &&
          ` ${outside === count ? "This" : `${outside} of these`} would undo what was changed outside the console.`}
      </Notice>
    );
  }
  if (migration) return <MigrationNotice token={slug} migration={migration} />;
  if (blocked > 0) {
    return (
      <Notice tone="warn" title="The config asks for what cannot be built" actions={review}>
        {counted(blocked, "difference")} that no transaction here can settle.
      </Notice>
    );
  }
  if (chains.length > 0 || !well || findings.some(isPauseHeld)) return null;
  return <Notice tone="ok">In sync: every chain managed here matches version {version} of the config.</Notice>;
}

import { GitCompareArrows, Pause } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { Badge, counted } from "@/components/kit";
import type { TokenSummary } from "@/lib/tokens/summary";
import { toneOf } from "./route-notice";

const MOST_NAMED = 6;

/** It runs edge to edge in a `flush` card. */
export function TokenList({ tokens }: { tokens: TokenSummary[] }): ReactNode {
  return (
    <ul aria-label="Tokens" className="divide-y text-sm">
      {tokens.map(({ slug, name, network, chains, sync, paused, unread, critical, troubles, openProposals }) => (
        <li
          key={slug}
          className="relative flex flex-wrap items-center gap-x-4 gap-y-1 px-4 py-3 first:rounded-t-lg last:rounded-b-lg hover:bg-canvas"
        >
          <div className="min-w-0 flex-1 basis-64">
            <Link
              href={`/tokens/${slug}`}
              prefetch={false}
              className="text-base font-medium wrap-anywhere after:absolute after:inset-0"
            >
              {name}
            </Link>
            <p className="text-muted">
              {network} · {chains.length > MOST_NAMED ? counted(chains.length, "chain") : chains.join(", ")}
            </p>
          </div>
          <span className="flex flex-wrap gap-1.5">
            {critical > 0 && <Badge tone="danger">{counted(critical, "critical finding")}</Badge>}
            {paused > 0 && (
              <Badge tone="danger" icon={Pause}>
                {paused} paused
              </Badge>
            )}
            {troubles
              // Paused and unread chains have their own badges.
              .filter(({ status }) => status !== "paused" && status !== "unknown")
              .map((trouble) => (
                <Badge key={trouble.status} tone={toneOf(trouble)}>
                  {trouble.text}
                </Badge>
              ))}
            {openProposals > 0 && <Badge>{counted(openProposals, "open proposal")}</Badge>}
            {sync === "in-sync" && critical + paused + troubles.length === 0 && <Badge tone="ok">In sync</Badge>}
            {sync === "drift" && (
              <Badge tone="accent" icon={GitCompareArrows}>
                Differs from its config
              </Badge>
            )}
            {sync === "unknown" && (
              <Badge tone="warn">{unread > 0 ? `${counted(unread, "chain")} not read` : "Config at fault"}</Badge>
            )}
          </span>
        </li>
      ))}
    </ul>
  );
}

import { Download } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { LinkButton, ListCard, TimeAgo } from "@/components/kit";
import { parseDeployment } from "@/lib/ntt/file";
import type { ConfigVersion, TokenConfig } from "@/lib/tokens/config";
import { ConfigDiff, type States } from "./config-diff";

interface VersionListProps {
  token: TokenConfig;
  /** Newest first. */
  versions: ConfigVersion[];
  /** The version whose changes are shown. */
  shown: number;
  states: States;
  mayEdit: boolean;
}

export function VersionList({ token, versions, shown, states, mayEdit }: VersionListProps): ReactNode {
  const page = `/tokens/${token.slug}/edit`;
  return (
    <ListCard id="versions" title="Versions">
      {versions.map(({ number, text, note, author, createdAt }, i) => {
        const before = versions[i + 1];
        return (
          <li key={number}>
            <div className="flex flex-wrap items-center gap-x-4 gap-y-1 px-4 py-2">
              <p className="min-w-0 flex-1 basis-64 wrap-anywhere">
                <strong className="font-medium">Version {number}</strong> {note}{" "}
                <span className="text-muted">
                  · {author} · <TimeAgo time={createdAt} />
                </span>
              </p>
              {before && number !== shown && (
                <Link className="link" scroll={false} href={`${page}?show=${number}`}>
                  Changes
                </Link>
              )}
              {mayEdit && number !== token.version && (
                <Link className="link" href={`${page}?from=${number}`}>
                  Start from this
                </Link>
              )}
              <LinkButton
                download
                size="sm"
                variant="ghost"
                icon={Download}
                aria-label={`Download version ${number}`}
                href={`/api/tokens/${token.slug}/config?version=${number}`}
              />
            </div>
            {before && number === shown && (
              <div className="mx-4 mb-3 rounded-md border bg-canvas">
                <ConfigDiff
                  states={states}
                  old={parseDeployment(before.text)}
                  next={parseDeployment(text)}
                  same="Nothing that changes a chain."
                />
              </div>
            )}
          </li>
        );
      })}
    </ListCard>
  );
}

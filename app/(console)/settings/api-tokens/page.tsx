import { KeyRound } from "lucide-react";
import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { Badge, EmptyState, ListCard, Row, TimeAgo } from "@/components/kit";
import { ApiTokenDialog } from "@/components/settings/api-token-dialog";
import { RemoveButton } from "@/components/settings/remove-button";
import { listApiTokens } from "@/lib/auth";

export const metadata: Metadata = { title: "API tokens" };

export default async function ApiTokensPage(): Promise<ReactNode> {
  await requireCaller("admin");
  const apiTokens = await listApiTokens(application().db);
  return (
    <ListCard
      title="API tokens"
      description="For scripts, CI and outside monitors. A token can read, propose or pause. It can never sign."
      actions={<ApiTokenDialog />}
      empty={
        <EmptyState icon={KeyRound} title="No API tokens">
          Create one to call the{" "}
          <a href="/api/openapi.json" className="link">
            HTTP API
          </a>{" "}
          from a script.
        </EmptyState>
      }
    >
      {apiTokens.map(({ id, name, scopes, createdBy, createdAt, lastUsedAt }) => (
        <Row
          key={id}
          actions={
            <RemoveButton path={`/api/api-tokens/${id}`} verb="Revoke" what={name}>
              Whatever uses it stops working at once. This cannot be undone.
            </RemoveButton>
          }
        >
          <span className="font-medium">{name}</span>
          <span className="flex gap-1 capitalize">
            {scopes.map((scope) => (
              <Badge key={scope}>{scope}</Badge>
            ))}
          </span>
          <span className="text-muted">
            Created <TimeAgo time={createdAt} /> by {createdBy}
          </span>
          <span className="text-muted">
            {lastUsedAt ? (
              <>
                Used <TimeAgo time={lastUsedAt} />
              </>
            ) : (
              "Never used"
            )}
          </span>
        </Row>
      ))}
    </ListCard>
  );
}

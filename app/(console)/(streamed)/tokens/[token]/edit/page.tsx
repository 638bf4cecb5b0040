import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import type { RouteProps } from "@/app/_lib/page-props";
import { requireCaller } from "@/app/_lib/session";
import { loadTokenView } from "@/app/_lib/token-view";
import { ConfigEditor } from "@/components/config/config-editor";
import { TokenAdmin } from "@/components/config/token-admin";
import { VersionList } from "@/components/config/version-list";
import { Card, CodeBlock } from "@/components/kit";
import { can } from "@/lib/auth";
import { entriesOf } from "@/lib/ntt/state";
import { listVersions } from "@/lib/tokens/config";

export const metadata: Metadata = { title: "Config" };

export default async function ConfigPage({ params, searchParams }: RouteProps<"token">): Promise<ReactNode> {
  const caller = await requireCaller();
  const { token, last } = await loadTokenView((await params).token);
  const { from, show } = await searchParams;
  const versions = await listVersions(application().db, token.slug);
  const earlier = versions.find(({ number }) => `${number}` === from);
  const states = Object.fromEntries(entriesOf(last).map(([chain, { state }]) => [chain, state]));
  const mayEdit = can(caller, "proposer");

  return (
    <>
      {mayEdit ? (
        <ConfigEditor
          key={earlier?.number}
          token={token.slug}
          latest={{ number: token.version, text: token.text }}
          earlier={earlier && { number: earlier.number, text: earlier.text }}
          states={states}
        />
      ) : (
        <Card title="Intended config" description="A member with the proposer role can edit it.">
          <CodeBlock label="deployment.json" text={token.text} />
        </Card>
      )}
      <VersionList
        token={token}
        versions={versions}
        states={states}
        shown={Number(show ?? token.version)}
        mayEdit={mayEdit}
      />
      {can(caller, "admin") && <TokenAdmin slug={token.slug} name={token.name} />}
    </>
  );
}

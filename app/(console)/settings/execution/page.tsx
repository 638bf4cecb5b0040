import type { Metadata } from "next";
import type { ReactNode } from "react";
import { application } from "@/app/_lib/current";
import { requireCaller } from "@/app/_lib/session";
import { AddressView, Badge, Card, Row, Rows } from "@/components/kit";
import { AutoExecutionButton } from "@/components/settings/auto-execution-button";
import { autoExecuting, gasKeyOf } from "@/lib/monitor/auto-execute/setting";
import { listTokens } from "@/lib/tokens/config";

export const metadata: Metadata = { title: "Automatic execution" };

export default async function ExecutionPage(): Promise<ReactNode> {
  await requireCaller("admin");
  const { db, armedPauses } = application();
  const [tokens, on, { key, problem }] = await Promise.all([listTokens(db), autoExecuting(db), gasKeyOf(armedPauses)]);
  return (
    <Card
      flush
      title="Automatic execution"
      description="Optional. A key that only holds gas executes a proposal’s Safe transactions once all its legs are signed. It makes the same checks as a person’s Execute, and never pauses or unpauses."
    >
      <p className="px-4 py-3 text-sm wrap-anywhere not-last:border-b">
        {key ? (
          <>
            Keep gas on each EVM chain at <AddressView whole address={key.address} />
          </>
        ) : (
          problem
        )}
      </p>
      {tokens.length > 0 && (
        <Rows label="Tokens">
          {tokens.map(({ slug, name }) => {
            const enabled = on.includes(slug);
            const button = <AutoExecutionButton token={{ slug, name }} enabled={enabled} />;
            return (
              <Row key={slug} actions={(key !== null || enabled) && button}>
                <span className="font-medium">{name}</span>
                {enabled ? (
                  <Badge tone={key ? "ok" : "warn"}>{key ? "On" : "On, with no key"}</Badge>
                ) : (
                  <Badge>Off</Badge>
                )}
              </Row>
            );
          })}
        </Rows>
      )}
    </Card>
  );
}

import { appendAudit } from "@/lib/audit";
import type { Tx } from "@/lib/db";
import type { Finding } from "@/lib/ntt/finding";
import type { TokenConfig } from "@/lib/tokens/config";

type Named = Pick<Finding, "code" | "chain" | "peerChain">;

/** Messages contain amounts that change, so a finding is identified by its code and chains. */
export const findingKey = ({ code, chain, peerChain }: Named): string =>
  ["finding", chain ?? "", peerChain ?? "", code].join("/");

function namedBy(key: string): Named {
  const [, chain, peerChain, code] = key.split("/");
  return { code, chain: chain || undefined, peerChain: peerChain || undefined } as Named;
}

interface Logged {
  token: TokenConfig;
  key: string;
  since: Date;
  /** What the finding says. Left out, it has ended. */
  messages?: string[];
}

/** Writes a critical finding, or its end, to the audit log. */
export async function logFinding(tx: Tx, { token, key, since, messages }: Logged): Promise<void> {
  const { code, chain, peerChain } = namedBy(key);
  const what = `${token.name}${chain ? ` on ${chain}` : ""}: ${code}`;
  await appendAudit(tx, {
    ...{ actor: { type: "system" }, token: token.slug, chain },
    kind: messages ? "finding.raised" : "finding.cleared",
    summary: messages
      ? `Critical finding for ${what}. ${messages.join(" ")}`
      : `End of the critical finding for ${what}`,
    details: { code, peerChain, since: since.toISOString() },
  });
}

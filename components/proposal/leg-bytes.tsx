import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { AddressView } from "@/components/kit/address-view";
import { LinkButton } from "@/components/kit/button";
import { CodeBlock } from "@/components/kit/code-block";
import { Disclosure } from "@/components/kit/disclosure";
import { Fact, Facts } from "@/components/kit/facts";
import { envelopeOf } from "@/lib/authorities/envelopes";
import { safeHashes } from "@/lib/authorities/safe/hashes";
import type { Leg } from "@/lib/proposals/types";
import { callText } from "./call-text";
import { HashFacts } from "./hash-facts";
import { legPath } from "./perform-action";

const DOWNLOADS = {
  safe: { "Transaction Builder file": "", "Transaction, for ntt-console decode": "?format=transaction" },
  squads: { "Squads message (base58)": "" },
  wallet: { "Calls as JSON": "" },
  external: { "Calls as JSON": "" },
};

/** The raw bytes, their hashes and their downloads, one click away. */
export function LegBytes({ leg }: { leg: Leg }): ReactNode {
  const { payload, network, chain } = leg;
  const { calls } = envelopeOf(payload).open(payload);
  return (
    <Disclosure
      summary={payload.authority === "safe" ? "Hashes, raw calls and downloads" : "Raw calls and downloads"}
      defaultOpen={leg.status === "external"}
    >
      <div className="space-y-3">
        {payload.authority === "safe" && (
          <Facts>
            <HashFacts hashes={safeHashes(payload)} />
            <Fact label={payload.transaction.operation === 1 ? "Delegatecall to" : "Call to"}>
              <AddressView whole address={payload.transaction.to} network={network} chain={chain} />
            </Fact>
          </Facts>
        )}
        {payload.authority === "squads" && (
          <Facts>
            <Fact label="Multisig">
              <AddressView whole address={payload.multisig} network={network} chain={chain} />
            </Fact>
          </Facts>
        )}
        {calls.length > 0 && <CodeBlock label={`raw calls on ${chain}`} text={calls.map(callText).join("\n\n")} />}
        <div className="flex flex-wrap gap-2">
          {Object.entries(DOWNLOADS[payload.authority]).map(([label, query]) => (
            <LinkButton key={label} download size="sm" icon={Download} href={`${legPath(leg)}/export${query}`}>
              {label}
            </LinkButton>
          ))}
        </div>
      </div>
    </Disclosure>
  );
}

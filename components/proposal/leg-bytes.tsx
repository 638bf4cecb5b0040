import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { AddressView } from "@/components/kit/address-view";
import { LinkButton } from "@/components/kit/button";
import { CodeBlock } from "@/components/kit/code-block";
import { Disclosure } from "@/components/kit/disclosure";
import { Fact, Facts } from "@/components/kit/facts";
import { envelopeOf } from "@/lib/authorities/envelopes";
import type { SafePayload } from "@/lib/authorities/payload";
import { safeHashes } from "@/lib/authorities/safe/hashes";
import type { Call } from "@/lib/ntt/call";
import type { Leg } from "@/lib/proposals/types";
import { legPath } from "./perform-action";

/** The three hashes that a hardware wallet shows, worked out in this browser. */
export function SafeHashes({ payload }: { payload: SafePayload }): ReactNode {
  const { domainHash, messageHash, safeTxHash } = safeHashes(payload);
  const hashes = { "Domain hash": domainHash, "Message hash": messageHash, "Safe transaction hash": safeTxHash };
  return Object.entries(hashes).map(([label, hash]) => (
    <Fact key={label} label={label}>
      <code className="text-xs break-all">{hash}</code>
    </Fact>
  ));
}

function callText(call: Call): string {
  if (call.platform === "evm") return `to     ${call.to}\nvalue  ${call.value}\ndata   ${call.data}`;
  const accounts = call.accounts.map(
    ({ address, signer, writable }) => `account  ${address}${signer ? " signer" : ""}${writable ? " writable" : ""}`,
  );
  return [`program  ${call.program}`, ...accounts, `data     ${call.data}`].join("\n");
}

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
            <SafeHashes payload={payload} />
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

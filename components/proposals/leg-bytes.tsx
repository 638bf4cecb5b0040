import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { AddressFact, Disclosure, Facts, LinkButton } from "@/components/kit";
import { openPayload, payloadCodecOf } from "@/lib/owners/codecs";
import type { Leg } from "@/lib/proposals/types";
import { HashFacts, RawCalls } from "./raw-data";
import { legPath } from "./perform-action";

/** The raw bytes, their hashes and their downloads, one click away. */
export function LegBytes({ leg }: { leg: Leg }): ReactNode {
  const { payload, network, chain } = leg;
  const { calls } = openPayload(payload);
  const { hashes, addresses, downloads } = payloadCodecOf(payload).facts(payload, leg.progress.tracking);
  return (
    <Disclosure
      summary={hashes ? "Hashes, raw calls and downloads" : "Raw calls and downloads"}
      defaultOpen={leg.status === "external"}
    >
      <div className="space-y-3">
        {(hashes ?? addresses) && (
          <Facts>
            <HashFacts hashes={hashes ?? {}} />
            {Object.entries(addresses ?? {}).map(([label, address]) => (
              <AddressFact key={label} label={label} address={address} network={network} chain={chain} />
            ))}
          </Facts>
        )}
        <RawCalls label={`raw calls on ${chain}`} calls={calls} />
        <div className="flex flex-wrap gap-2">
          {Object.entries(downloads).map(([label, query]) => (
            <LinkButton key={label} download size="sm" icon={Download} href={`${legPath(leg)}/export${query}`}>
              {label}
            </LinkButton>
          ))}
        </div>
      </div>
    </Disclosure>
  );
}

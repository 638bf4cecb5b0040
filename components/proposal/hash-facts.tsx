import type { ReactNode } from "react";
import { Fact } from "@/components/kit/facts";
import type { SafeHashes } from "@/lib/authorities/safe/hashes";

/** The three hashes that a hardware wallet shows. */
export function HashFacts({ hashes: { domainHash, messageHash, safeTxHash } }: { hashes: SafeHashes }): ReactNode {
  const named = { "Domain hash": domainHash, "Message hash": messageHash, "Safe transaction hash": safeTxHash };
  return Object.entries(named).map(([label, hash]) => (
    <Fact key={label} label={label}>
      <code className="text-xs break-all">{hash}</code>
    </Fact>
  ));
}

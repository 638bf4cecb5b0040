import type { ReactNode } from "react";
import { CodeBlock, Fact } from "@/components/kit";
import type { Call } from "@/lib/ntt/call";
import { platformTraits } from "@/lib/platforms/registry";

/** The hashes that a hardware wallet shows, by label. */
export function HashFacts({ hashes }: { hashes: Record<string, string> }): ReactNode {
  return Object.entries(hashes).map(([label, hash]) => (
    <Fact key={label} label={label}>
      <code className="text-xs break-all">{hash}</code>
    </Fact>
  ));
}

/** The raw fields of some calls, one on each line. */
export function RawCalls({ calls, label }: { calls: readonly Call[]; label: string }): ReactNode {
  const text = calls.map((call) => platformTraits[call.platform].callText(call)).join("\n\n");
  return calls.length > 0 && <CodeBlock label={label} text={text} />;
}

import type { ReactNode } from "react";
import { Fact } from "@/components/kit/facts";

/** The hashes that a hardware wallet shows, by label. */
export function HashFacts({ hashes }: { hashes: Record<string, string> }): ReactNode {
  return Object.entries(hashes).map(([label, hash]) => (
    <Fact key={label} label={label}>
      <code className="text-xs break-all">{hash}</code>
    </Fact>
  ));
}

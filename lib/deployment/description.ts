import type { Change } from "@/lib/ntt/changes/change";
import { describeChange } from "@/lib/ntt/changes/describe";

/** Changes as a Markdown list, for those who vote on them with other tools. */
export function listChanges(changes: Change[], token?: Parameters<typeof describeChange>[1]): string {
  return changes.map((change) => `- ${describeChange(change, token).sentence}`).join("\n");
}

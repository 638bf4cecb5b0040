import type { ReactNode } from "react";
import type { Finding } from "@/lib/ntt/finding";

export function FixButton(_props: { token: string; finding: Finding }): ReactNode {
  return null;
}

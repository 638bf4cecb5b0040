import type { ReactNode } from "react";
import type { Proposal } from "@/lib/proposals/types";

export async function RearmPrompt(_props: { proposal: Proposal }): Promise<ReactNode> {
  return null;
}

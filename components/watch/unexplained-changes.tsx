import type { ReactNode } from "react";

export async function UnexplainedChanges(_props: { token: string }): Promise<ReactNode> {
  return null;
}

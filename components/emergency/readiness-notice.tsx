import type { ReactNode } from "react";

export async function ReadinessNotice(_props: { token: string }): Promise<ReactNode> {
  return null;
}

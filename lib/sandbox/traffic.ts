import type { Sandbox } from "./index";

export async function startTraffic(_sandbox: Sandbox): Promise<{ stop(): Promise<void> }> {
  return { stop: async () => {} };
}

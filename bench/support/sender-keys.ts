import { reloadSettings } from "@/lib/runtime/settings";
import { sandboxEnv } from "@/sandbox/arm";
import type { Bench } from "./row";

/** Gives this process, and those that it starts, the sandbox's sender keys until the row ends. */
export function withSenderKeys(bench: Bench): void {
  const before = { ...process.env };
  Object.assign(process.env, sandboxEnv);
  reloadSettings();
  bench.defer(async () => {
    process.env = before;
    reloadSettings();
  });
}

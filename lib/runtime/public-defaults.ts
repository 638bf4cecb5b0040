import { UserError } from "@/lib/ntt/problem";

export const ON_OR_OFF = 'Give "on" or "off".';

/** Whether public RPCs and services may stand in for addresses that were not given. A misspelt "off" is refused. */
export function publicDefaultsAllowed(): boolean {
  const value = process.env.NTT_CONSOLE_PUBLIC_RPC?.trim() || "on";
  if (value !== "on" && value !== "off") throw new UserError([{ path: "NTT_CONSOLE_PUBLIC_RPC", message: ON_OR_OFF }]);
  return value === "on";
}

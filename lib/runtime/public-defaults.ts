import { UserError } from "@/lib/ntt/problem";

export const ON_OR_OFF = 'Give "on" or "off".';

/** Whether public RPCs and services may be used where no URL was given. A misspelt "off" is refused. */
export function publicDefaultsAllowed(): boolean {
  const value = process.env.NTT_CONSOLE_PUBLIC_RPC?.trim() || "on";
  if (value !== "on" && value !== "off") throw new UserError([{ path: "NTT_CONSOLE_PUBLIC_RPC", message: ON_OR_OFF }]);
  return value === "on";
}

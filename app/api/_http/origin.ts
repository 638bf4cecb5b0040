import { isLoopback } from "@/lib/runtime/demo";
import { consoleUrl, settings } from "@/lib/runtime/settings";

export const UNKNOWN_HOST =
  "The console does not answer to this host name. Set NTT_CONSOLE_URL to the address that browsers use.";

/**
 * The console's origin for a request, or null if its Host is not one of ours. That stops DNS rebinding, and stops
 * anyone from having a sign-in message issued for a domain of their own.
 */
export function originOf(headers: Headers): string | null {
  const address = `http://${headers.get("host") ?? ""}`;
  if (!URL.canParse(address)) return null;
  const { hostname, origin } = new URL(address);
  const ours = isLoopback(origin) || hostname === new URL(consoleUrl()).hostname;
  const { url, host } = settings();
  if (url === undefined) return ours ? origin : null;
  // A reverse proxy may send the address that it connects to. Nobody can rebind an IP address.
  return ours || hostname === host || /^([\d.]+|\[.*\])$/.test(hostname) ? url : null;
}

import { SESSION_SECONDS } from "@/lib/auth/secret";
import { settings } from "@/lib/runtime/settings";

const isSecure = () => settings().url?.startsWith("https:") ?? false;

/** The prefix stops a sibling subdomain from planting a session, but browsers allow it on HTTPS alone. */
export function sessionCookieName(): string {
  return `${isSecure() ? "__Host-" : ""}ntt-console-session`;
}

export function sessionSecretOf(headers: Headers): string | null {
  return new RegExp(`(?:^|;\\s*)${sessionCookieName()}=(\\w+)`).exec(headers.get("cookie") ?? "")?.[1] ?? null;
}

/** The header that sets the session's cookie, or with null clears it. Lax, so that a link in an alert opens signed in. */
export function setSessionCookie(secret: string | null): Record<string, string> {
  const attributes = `Path=/; Max-Age=${secret === null ? 0 : SESSION_SECONDS}; HttpOnly; SameSite=Lax`;
  return { "set-cookie": `${sessionCookieName()}=${secret ?? ""}; ${attributes}${isSecure() ? "; Secure" : ""}` };
}

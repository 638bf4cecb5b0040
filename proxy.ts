import { NextResponse, type NextRequest } from "next/server";
import { REQUESTED_PATH_HEADER } from "@/app/_lib/requested-path";
import { originOf, UNKNOWN_HOST } from "@/app/api/_http/origin";
import { securityHeaders } from "@/app/api/_http/security-headers";
import { demoInfo } from "@/lib/runtime/demo";

function pagePolicy(nonce: string): string[] {
  const development = process.env.NODE_ENV === "development";
  // Demo signers have no wallet extension, so the page itself sends to the sandbox, which is on loopback.
  const sandbox = demoInfo()?.chains.map(({ rpcUrl }) => new URL(rpcUrl).origin) ?? [];
  return [
    `script-src 'nonce-${nonce}' 'strict-dynamic'${development ? " 'unsafe-eval'" : ""}`,
    `style-src 'self' ${development ? "'unsafe-inline'" : `'nonce-${nonce}'`}`,
    // React writes `style` attributes, which cannot carry a nonce.
    "style-src-attr 'unsafe-inline'",
    // Wallets announce their icons as data URLs.
    "img-src 'self' data:",
    "font-src 'self'",
    "manifest-src 'self'",
    ["connect-src 'self'", ...sandbox].join(" "),
    "form-action 'self'",
  ];
}

/** Checks the Host of every page, and gives it its security headers. The API does both for itself. */
export function proxy(request: NextRequest): Response {
  const origin = originOf(request.headers);
  if (origin === null) return new Response(UNKNOWN_HOST, { status: 421 });

  const headers = new Headers(
    securityHeaders(pagePolicy(btoa(crypto.randomUUID())), { https: origin.startsWith("https:") }),
  );
  const forwarded = new Headers(request.headers);
  // Next takes the nonce for its own scripts from the request's copy of the policy.
  forwarded.set("content-security-policy", headers.get("content-security-policy") ?? "");
  forwarded.set(REQUESTED_PATH_HEADER, request.nextUrl.pathname + request.nextUrl.search);
  return NextResponse.next({ request: { headers: forwarded }, headers });
}

export const config = { matcher: "/((?!api/|_next/static/).*)" };

/** The headers of every response, page or API, under the given Content-Security-Policy. */
export function securityHeaders(policy: string[], { https }: { https: boolean }): Record<string, string> {
  return {
    "content-security-policy": ["default-src 'none'", ...policy, "base-uri 'none'", "frame-ancestors 'none'"].join(
      "; ",
    ),
    "x-frame-options": "DENY",
    "x-content-type-options": "nosniff",
    // The setup link holds a secret, which a link to an explorer must not carry away.
    "referrer-policy": "same-origin",
    // Some wallets sign in a pop-up, which must be able to answer its opener.
    "cross-origin-opener-policy": "same-origin-allow-popups",
    "cross-origin-resource-policy": "same-origin",
    "permissions-policy": "camera=(), microphone=(), geolocation=(), payment=()",
    ...(https && { "strict-transport-security": "max-age=31536000" }),
  };
}

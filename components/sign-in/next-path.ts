const HERE = "http://console.invalid";

/** Where to go after signing in. Anything that would leave the console becomes the overview. */
export function nextPath(next: string | undefined): string {
  if (!next?.startsWith("/") || !URL.canParse(next, HERE)) return "/";
  const { origin, pathname, search, hash } = new URL(next, HERE);
  // "/.//host" parses as a local path, but its normal form "//host" names another site.
  if (origin !== HERE || pathname.startsWith("//") || pathname === "/sign-in") return "/";
  return pathname + search + hash;
}

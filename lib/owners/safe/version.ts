/** Whether a Safe's version, such as "1.3.0+L2", is 1.`minor` or later. */
export function isAtLeast(version: string, minor: number): boolean {
  const [ownMajor = 0, ownMinor = 0] = version.split(".").map(Number);
  return ownMajor > 1 || (ownMajor === 1 && ownMinor >= minor);
}

/** Every 1.x Safe signs the same fields. Any other might hash them differently. */
export function isKnownVersion(version: string): boolean {
  return /^1\.\d+\.\d+(\+\w+)?$/.test(version);
}

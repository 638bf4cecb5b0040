/** The two ends of an address or hash. Never use it where someone signs: ends can be forged. */
export function shorten(text: string): string {
  return text.length <= 14 ? text : `${text.slice(0, 6)}…${text.slice(-4)}`;
}

/** A Unix time for a sentence. Calldata can hold one that is past any date. */
export function timeText(seconds: number): string {
  const date = new Date(seconds * 1000);
  if (Number.isNaN(date.getTime())) return "a time that never comes";
  return date.toISOString().replace(/T(\d\d:\d\d).*/, " $1 UTC");
}

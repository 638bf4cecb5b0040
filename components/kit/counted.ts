/** "1 chain", "3 chains". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** A few chains by name, and more by their number. */
export function someChains(items: readonly { chain: string }[]): string {
  return items.length > 4 ? counted(items.length, "chain") : items.map(({ chain }) => chain).join(", ");
}

/** Cuts a list into runs, in which each item `continues` the one before it. */
export function runsOf<T>(items: readonly T[], continues: (before: T, item: T) => boolean): [T, ...T[]][] {
  const runs: [T, ...T[]][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && continues(run.at(-1) as T, item)) run.push(item);
    else runs.push([item]);
  }
  return runs;
}

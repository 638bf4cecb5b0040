/** Milliseconds on a clock that never goes back, and that all processes on one machine share. */
export const steadyNow = (): number => Number(process.hrtime.bigint()) / 1e6;

/** What `work` gives, or undefined if it takes longer than `ms`. The work itself goes on. */
export async function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), ms)));
  return Promise.race([work, timeout]).finally(() => clearTimeout(timer));
}

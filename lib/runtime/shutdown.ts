import { singleton } from "./singleton";

const state = () => singleton("shutdown", () => ({ stopping: false, held: new Set<Promise<unknown>>() }));

/** Makes a shutdown wait a few seconds for `work`, which it gives back. */
export function holdShutdown<T>(work: Promise<T>): Promise<T> {
  const { held } = state();
  const forget = (): boolean => held.delete(work);
  held.add(work);
  work.then(forget, forget);
  return work;
}

export function isStopping(): boolean {
  return state().stopping;
}

/** Marks this process as stopping, and resolves once all held work has ended, including any that it starts. */
export async function drain(): Promise<void> {
  state().stopping = true;
  const { held } = state();
  while (held.size > 0) await Promise.allSettled(held);
}

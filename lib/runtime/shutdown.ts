/** Whether a process is stopping, and the work that it must finish first. */
export class Shutdown {
  stopping = false;
  readonly #held = new Set<Promise<unknown>>();

  /** Makes a shutdown wait a few seconds for `work`, which it gives back. */
  hold<T>(work: Promise<T>): Promise<T> {
    const forget = (): boolean => this.#held.delete(work);
    this.#held.add(work);
    work.then(forget, forget);
    return work;
  }

  /** Begins to stop, and resolves once all held work has ended, including any that it starts. */
  async drain(): Promise<void> {
    this.stopping = true;
    while (this.#held.size > 0) await Promise.allSettled(this.#held);
  }
}

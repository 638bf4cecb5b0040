import { adoptLimits, freshMemory, type EndpointMemory, type Unnamed } from "./endpoint";
import type { Limits } from "./limits";

/** What has been learnt of each endpoint. Connections share it, so that none waits on a dead provider or finds a limit twice. */
export class EndpointMemories {
  readonly #known = new Map<string, EndpointMemory>();

  of({ url, httpHeaders, identity }: Unnamed): EndpointMemory {
    return this.#at(JSON.stringify([url, httpHeaders, `${identity?.expected}`]));
  }

  /** The known limits, for `importLimits` in another process. The keys hold URLs and headers. */
  exportLimits(): Record<string, Limits> {
    return Object.fromEntries([...this.#known].map(([key, { limits }]) => [key, { ...limits }]));
  }

  importLimits(known: Record<string, Limits>): void {
    for (const [key, limits] of Object.entries(known)) adoptLimits({ memory: this.#at(key) }, limits);
  }

  #at(key: string): EndpointMemory {
    const memory = this.#known.get(key) ?? freshMemory();
    this.#known.set(key, memory);
    return memory;
  }
}

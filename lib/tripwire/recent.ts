/** A map that forgets its oldest keys, so that no chain and no endpoint can fill the memory. */
export class Recent<K, V> extends Map<K, V> {
  readonly #most: number;

  constructor(most = 5_000) {
    super();
    this.#most = most;
  }

  override set(key: K, value: V): this {
    this.delete(key);
    super.set(key, value);
    if (this.size > this.#most) this.delete(this.keys().next().value as K);
    return this;
  }
}

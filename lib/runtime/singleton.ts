/** One value per process. Next loads a module once for each of its bundles, so a module variable would not do. */
export function singleton<T>(name: string, create: () => T): T {
  const key = Symbol.for(`ntt-console.${name}`);
  const store = globalThis as Record<symbol, unknown>;
  if (!(key in store)) store[key] = create();
  return store[key] as T;
}

/** Makes the next `singleton(name, …)` create its value again. */
export function forgetSingleton(name: string): void {
  Reflect.deleteProperty(globalThis, Symbol.for(`ntt-console.${name}`));
}

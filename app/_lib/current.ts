import type { Application } from "./application";

// The only global. Next cannot pass a page what it depends on, and loads a module once for each of its bundles.
const KEY = Symbol.for("ntt-console.application");
const store = globalThis as { [KEY]?: Application };

export function setApplication(app: Application): void {
  store[KEY] = app;
}

/** The application that this process serves, for what Next calls: pages, server components and the API's entry. */
export function application(): Application {
  const app = store[KEY];
  if (app === undefined) throw new Error("Start the console with `ntt-console serve`.");
  return app;
}

/** Optimising PGlite's WebAssembly costs a short-lived process more than it saves. */
export const QUICK_START = ["--liftoff-only"];

/** Optimising PGlite's WebAssembly costs a short-lived process more than it saves. */
export const QUICK_START = ["--liftoff-only"];

/** The flags for a child process: those in a test, and none in the benchmark. */
export const childFlags = process.execArgv.filter((flag) => QUICK_START.includes(flag));

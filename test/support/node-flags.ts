/** Hands a test worker's quick start on to a child process. The benchmark's children get no flags. */
export const childFlags = process.execArgv.filter((flag) => flag === "--liftoff-only");

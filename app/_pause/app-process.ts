// The entry of the app process: Next, the background jobs and the database. The pause process starts and stops it.
import { setFlagsFromString } from "node:v8";
import { Worker } from "node:worker_threads";

// A terminal or systemd signals both processes, and this one must keep its database open until its parent is done.
for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => undefined);

// Exit if the parent dies, or the data folder stays locked. The check has its own thread, in case this one hangs.
const WATCH_PARENT = `setInterval(() => process.ppid === ${Number(process.argv[2])} || process.kill(process.pid, "SIGKILL"), 200)`;
new Worker(WATCH_PARENT, { eval: true, execArgv: [] }).unref();
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));

// By default V8 lets garbage grow to four times the live heap, and a long export makes that much.
setFlagsFromString("--heap-growing-percent=50");
process.env.NEXT_TELEMETRY_DISABLED = "1";
process.env.NEXT_MANUAL_SIG_HANDLE = "true";
await import(new URL("../server/server.js", import.meta.url).href);

// A second process: `writer.ts LOCATION WRITERS` opens the database and prints "open". On a line of input it appends
// from that many writers at once, prints each number as it is acknowledged, and keeps the database until input ends.
import { once } from "node:events";
import { appendAudit } from "@/lib/audit";
import { openDb } from "@/lib/db";

const [location, writers] = process.argv.slice(2);
const db = await openDb(JSON.parse(location!));
console.log("open");
await once(process.stdin, "data");
const ended = once(process.stdin, "end");
await Promise.all(
  Array.from({ length: Number(writers) }, async () => {
    const entry = { actor: { type: "system" }, kind: "test.written", summary: `From ${process.pid}` } as const;
    console.log((await db.$transaction((tx) => appendAudit(tx, entry))).seq);
  }),
);
await ended;
await db.close();

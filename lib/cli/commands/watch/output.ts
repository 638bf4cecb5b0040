import { oneLine } from "@/lib/cli/output/render";

export type WatchEvent = "cost" | "warning" | "ready" | "trip" | "pause" | "alert" | "drill" | "stopped";

/** Prints one event. `fields` are for `--json`. */
export type Tell = (event: WatchEvent, message: string, fields?: object) => void;

/** With `--json`, stdout has one object a line and nothing else, and the words go to stderr. */
export function teller({ json }: { json?: boolean }): Tell {
  return (event, message, fields) => {
    (json ? process.stderr : process.stdout).write(`${event}: ${oneLine(message)}\n`);
    if (json) process.stdout.write(`${JSON.stringify({ event, at: new Date().toISOString(), ...fields, message })}\n`);
  };
}

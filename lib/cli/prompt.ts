import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";
import { UserError } from "@/lib/ntt/problem";

/** Asks on the terminal. Without one it throws `otherwise`, which says how to give the answer instead. */
export async function ask(question: string, options: { hidden?: boolean; otherwise: string }): Promise<string> {
  if (!process.stdin.isTTY) throw new UserError(options.otherwise);
  const output = options.hidden ? new Writable({ write: (_chunk, _encoding, done) => done() }) : process.stderr;
  const terminal = createInterface({ input: process.stdin, output, terminal: true });
  if (options.hidden) process.stderr.write(question);
  const closed = new Promise<null>((resolve) => terminal.once("close", () => resolve(null)));
  const answer = await Promise.race([terminal.question(question).catch(() => null), closed]);
  terminal.close();
  if (options.hidden || answer === null) process.stderr.write("\n");
  if (answer === null) throw new UserError("Cancelled. Nothing was sent.");
  return answer;
}

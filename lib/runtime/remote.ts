import type { EventEmitter } from "node:events";
import { isUserError, messageOf, UserError, type Problem, type Refusal } from "@/lib/ntt/problem";

/** One end of the channel between a parent process and its child. */
interface Port extends EventEmitter {
  send?(message: object, done: (error: Error | null) => void): unknown;
}

type Methods<T> = { [Name in keyof T]: (...args: never[]) => Promise<unknown> };

type Failure = { message: string; stack?: string } | { problems: Problem[]; refusal: Refusal };

type Message =
  { id: number; method: string; args: never[] } | { id: number; result: unknown } | { id: number; failure: Failure };

/** Calls to a process that hangs must not fill the memory of the one that makes them. */
const MOST_UNANSWERED = 2000;

function failureOf(error: unknown): Failure {
  if (isUserError(error)) return { problems: error.problems, refusal: error.refusal };
  return { message: messageOf(error), stack: error instanceof Error ? error.stack : undefined };
}

const errorOf = (failure: Failure): Error =>
  "problems" in failure ? new UserError(failure.problems, failure.refusal) : Object.assign(new Error(), failure);

/** Offers `own` methods to the process at the other end of a port, and gives a way to call those that it offers. */
export function connectRemote<Other extends Methods<Other>>(port: Port, own: object): Other {
  const unanswered = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  let count = 0;

  function take(id: number): ReturnType<typeof unanswered.get> {
    const call = unanswered.get(id);
    unanswered.delete(id);
    return call;
  }

  async function answer(id: number, method: string, args: never[]): Promise<void> {
    // A caller that has gone needs no answer.
    const ignore = (): void => {};
    try {
      port.send?.({ id, result: await Reflect.apply(Reflect.get(own, method), own, args) }, ignore);
    } catch (error) {
      port.send?.({ id, failure: failureOf(error) }, ignore);
    }
  }

  port.on("message", (message: Message) => {
    if ("method" in message) void answer(message.id, message.method, message.args);
    else if ("failure" in message) take(message.id)?.reject(errorOf(message.failure));
    else take(message.id)?.resolve(message.result);
  });
  port.on("disconnect", () => {
    for (const id of [...unanswered.keys()]) take(id)?.reject(new Error("The other process has ended."));
  });

  return proxyOf<Other>(
    (method, args) =>
      new Promise((resolve, reject) => {
        if (unanswered.size >= MOST_UNANSWERED) throw new Error("The other process is not answering.");
        const id = count++;
        port.send?.({ id, method, args }, (error) => error && take(id)?.reject(error));
        unanswered.set(id, { resolve, reject });
      }),
  );
}

/** An object whose every method is `call`. It has no `then`, or awaiting it would call that. */
export function proxyOf<T extends Methods<T>>(call: (method: keyof T, args: never[]) => Promise<unknown>): T {
  const get = (_target: object, name: string | symbol): unknown =>
    name === "then" ? undefined : (...args: never[]) => call(name as keyof T, args);
  return new Proxy({}, { get }) as T;
}

import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { isUserError, UserError, type Problem } from "@/lib/ntt/problem";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { conditionOf, type Alert, type Cause } from "./alert";
import { channelShape, kindField } from "./channel-schema";
import { isFor, kindOf } from "./kinds";
import { givesUp, retryMs, sendTo, type Destination } from "./send";
import { signingSecret } from "./signature";
import { parseChannel } from "./target";

// Channels for a process that has no database: read from a file, and retried from memory.

export interface FileChannel extends Destination {
  name: string;
  causes: Cause[];
  /** The latest unfinished delivery of each condition, which its all-clear must not overtake. */
  sending: Map<string, Promise<unknown>>;
}

const entrySchema = z.looseObject(
  {
    ...channelShape,
    name: z.string("Give a name as text.").trim().min(1, "Give a name, or leave it out.").optional(),
    kind: kindField,
    secret: signingSecret.optional(),
  },
  'Write a channel as an object, such as { "kind": "slack", "url": "https://…" }.',
);

function channelOf(entry: unknown, index: number): FileChannel {
  const { data, error } = entrySchema.safeParse(entry);
  if (error) throw new UserError(error.issues.map(({ path, message }) => ({ path: path.join("."), message })));
  const { kind, name = `${kind} ${index + 1}`, causes: asked, ...fields } = data;
  const { label, form, newSecret } = kindOf(kind);
  const known = [...Object.keys(form), ...(newSecret ? ["secret"] : [])];
  const message = `${label} has no such field. Its fields are ${known.join(", ")}.`;
  const unknown = Object.keys(fields).filter((field) => !known.includes(field));
  if (unknown.length > 0) throw new UserError(unknown.map((path) => ({ path, message })));
  const { causes, target } = parseChannel(kind, { causes: asked, fields });
  return {
    ...{ id: name, name, kind, causes, sending: new Map() },
    target: { ...target, secret: fields.secret },
    origin: settings().url ?? null,
  };
}

function listIn(path: string): unknown[] {
  let file: unknown;
  try {
    file = JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, ""));
  } catch (error) {
    // The parser's own message quotes the file, which holds secrets.
    const reason = (error as NodeJS.ErrnoException).code ?? "it is not valid JSON";
    throw new UserError(`Cannot read ${path}: ${reason === "ENOENT" ? "there is no such file" : reason}.`);
  }
  const list: unknown = Array.isArray(file) ? file : Object(file).channels;
  if (Array.isArray(list) && list.length > 0) return list;
  throw new UserError(`${path} lists no channel. Write { "channels": [{ "kind": "slack", "url": "https://…" }] }.`);
}

/** Reads a JSON list of channels as the API takes them, bare or under `channels`, and reports each one's faults. */
export function readChannelsFile(path: string): FileChannel[] {
  const problems: Problem[] = [];
  const channels = listIn(path).flatMap((entry, index) => {
    try {
      return channelOf(entry, index);
    } catch (error) {
      if (!isUserError(error)) throw error;
      for (const { path: field, message } of error.problems) {
        problems.push({ path: `channels[${index}]${field ? `.${field}` : ""}`, message: `${message} (in ${path})` });
      }
      return [];
    }
  });
  if (problems.length > 0) throw new UserError(problems);
  return channels;
}

export interface SendOptions {
  /** Ends the retries. An attempt that is under way is finished, and every alert gets one. */
  signal?: AbortSignal;
  /** Told of each failed attempt. By default it is logged. */
  onFailure?(failure: { channel: string; attempts: number; reason: string }): void;
  wait?(ms: number, signal?: AbortSignal): Promise<unknown>;
}

async function deliver(channel: FileChannel, alert: Alert, raised: Date, options: SendOptions): Promise<string | null> {
  const { signal, wait = (ms) => sleep(ms, null, { signal }) } = options;
  const { onFailure = (failure) => log.warn(failure, "Could not deliver an alert") } = options;
  for (let attempts = 1; ; attempts++) {
    const failure = await sendTo(channel, alert, raised);
    if (failure === null) return null;
    onFailure({ channel: channel.name, attempts, reason: failure.reason });
    if (givesUp(attempts, failure)) return failure.reason;
    await wait(retryMs(attempts, failure), signal).catch(() => undefined);
    if (signal?.aborted) return failure.reason;
  }
}

/** Sends an alert to the channels that ask for it, side by side, and retries as the queue does. Gives how each ended. */
export function sendToChannels(
  channels: FileChannel[],
  alert: Alert,
  options: SendOptions = {},
): Promise<{ channel: string; error: string | null }[]> {
  const [condition, raised] = [conditionOf(alert), new Date()];
  const sendings = channels.filter((channel) => isFor(channel, alert));
  return Promise.all(
    sendings.map(async (channel) => {
      const turn = Promise.resolve(channel.sending.get(condition)).then(() => deliver(channel, alert, raised, options));
      channel.sending.set(condition, turn);
      const error = await turn;
      if (channel.sending.get(condition) === turn) channel.sending.delete(condition);
      return { channel: channel.name, error };
    }),
  );
}

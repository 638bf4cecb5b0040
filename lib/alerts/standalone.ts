import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { parsePlainJson } from "@/lib/ntt/file";
import { printable } from "@/lib/ntt/file/text";
import { isUserError, UserError, type Problem } from "@/lib/ntt/problem";
import { parseNamed } from "@/lib/runtime/files";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { allClear, incidentOf, REHEARSAL_MS, type Alert, type Cause } from "./alert";
import { channelShape, kindField } from "./channel-schema";
import { isFor, kindOf } from "./kinds";
import { givesUp, retryMs, sendTo, type Destination } from "./send";
import { signingSecret } from "./signature";
import { parseChannel } from "./target";

// Channels for a process that has no database: read from a file, and retried from memory.

export interface FileChannel extends Destination {
  name: string;
  causes: Cause[];
  /** The latest unfinished delivery of each incident, which its all-clear must not overtake. */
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

function parseChannels(input: Uint8Array): FileChannel[] {
  const file = parsePlainJson(input);
  const list: unknown = Array.isArray(file) ? file : Object(file).channels;
  if (!Array.isArray(list) || list.length === 0) {
    throw new UserError('The file lists no channel. Write { "channels": [{ "kind": "slack", "url": "https://…" }] }.');
  }
  const problems: Problem[] = [];
  const channels = list.flatMap((entry: unknown, index) => {
    try {
      return channelOf(entry, index);
    } catch (error) {
      if (!isUserError(error)) throw error;
      for (const { path, message } of error.problems) {
        problems.push({ path: `channels[${index}]${path ? `.${printable(path)}` : ""}`, message });
      }
      return [];
    }
  });
  if (problems.length > 0) throw new UserError(problems);
  return channels;
}

/** Reads a JSON list of channels as the API takes them, bare or under `channels`, and reports each one's faults. */
export const readChannelsFile = (path: string): FileChannel[] => parseNamed(path, parseChannels);

export interface SendOptions {
  /** Ends the retries, and resolves a drill now. An attempt that is under way is finished, and every alert gets one. */
  signal?: AbortSignal;
  /** Told of each failed attempt. By default it is logged. */
  onFailure?(failure: { channel: string; attempts: number; reason: string }): void;
  wait?(ms: number, signal?: AbortSignal): Promise<unknown>;
}

const waitFor = (ms: number, { signal, wait = () => sleep(ms, null, { signal }) }: SendOptions): Promise<unknown> =>
  wait(ms, signal).catch(() => undefined);

async function deliver(channel: FileChannel, alert: Alert, raised: Date, options: SendOptions): Promise<string | null> {
  const { signal, onFailure = (failure) => log.warn(failure, "Could not deliver an alert") } = options;
  for (let attempts = 1; ; attempts++) {
    const failure = await sendTo(channel, alert, raised);
    if (failure === null) return null;
    onFailure({ channel: channel.name, attempts, reason: failure.reason });
    if (givesUp(attempts, failure)) return failure.reason;
    await waitFor(retryMs(attempts, failure), options);
    if (signal?.aborted) return failure.reason;
  }
}

async function deliverInTurn(channel: FileChannel, alert: Alert, options: SendOptions): Promise<string | null> {
  const [incident, raised] = [incidentOf(alert), new Date()];
  const turn = Promise.resolve(channel.sending.get(incident)).then(() => deliver(channel, alert, raised, options));
  channel.sending.set(incident, turn);
  const error = await turn;
  if (channel.sending.get(incident) === turn) channel.sending.delete(incident);
  return error;
}

async function resolveDrill(channel: FileChannel, alert: Alert, options: SendOptions): Promise<void> {
  await waitFor(REHEARSAL_MS, options);
  await deliverInTurn(channel, allClear(alert, { title: alert.title }), options);
}

/**
 * Sends an alert to the channels that ask for it, side by side, and retries as the queue does. Gives how each ended.
 * For a drill that a pager took, it settles only once that is resolved there: after ten minutes, or on `signal`.
 */
export function sendToChannels(
  channels: FileChannel[],
  alert: Alert,
  options: SendOptions = {},
): Promise<{ channel: string; error: string | null }[]> {
  const sendings = channels.filter((channel) => isFor(channel, alert));
  return Promise.all(
    sendings.map(async (channel) => {
      const error = await deliverInTurn(channel, alert, options);
      const isRinging = error === null && !alert.resolved && kindOf(channel.kind).pages;
      if (isRinging && alert.drill) await resolveDrill(channel, alert, options);
      return { channel: channel.name, error };
    }),
  );
}

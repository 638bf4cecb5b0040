import { request as httpRequest, type IncomingMessage } from "node:http";
import type { Readable } from "node:stream";
import type { Endpoint } from "./endpoint";

const MAX_RESPONSE_BYTES = 32 * 1024 * 1024;

/** Why an endpoint gave no usable answer, worded to follow its name. It never holds the URL. */
export class EndpointFault extends Error {
  readonly retryAfterMs: number;
  /** The provider is working, and wants fewer calls a second. */
  readonly throttled: boolean;

  constructor(message: string, { retryAfterMs = 0, throttled = false } = {}) {
    super(message);
    this.throttled = throttled;
    this.retryAfterMs = retryAfterMs;
  }
}

export interface PostOptions {
  body: unknown;
  timeoutMs: number;
  maxResponseBytes?: number;
  signal: AbortSignal;
}

export interface Posted {
  status: number;
  retryAfterMs: number;
  /** Undefined if the body is not JSON. */
  json: unknown;
}

function retryAfterMs(header: string | undefined): number {
  const wait = /^[\d.]+$/.test(header ?? "") ? Number(header) * 1000 : Date.parse(header ?? "") - Date.now();
  return wait > 0 ? wait : 0;
}

async function readJson(response: IncomingMessage, maxBytes: number): Promise<unknown> {
  let stream: Readable = response;
  if (response.headers["content-encoding"] === "gzip") {
    const [{ createGunzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream")]);
    stream = pipeline(response, createGunzip(), () => undefined);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > maxBytes) throw new EndpointFault(`sent an answer of more than ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    return undefined;
  }
}

/**
 * Posts JSON with Node's own client, which starts faster than `fetch`, follows no redirect, sends a URL's
 * `user:password` as basic authentication, and lets the process end while its connections are idle.
 */
export async function post({ url, httpHeaders }: Endpoint, options: PostOptions): Promise<Posted> {
  const { body, timeoutMs, maxResponseBytes = MAX_RESPONSE_BYTES, signal } = options;
  const target = URL.canParse(url) ? new URL(url) : null;
  if (target === null || !/^https?:$/.test(target.protocol)) throw new EndpointFault("is not an http or https URL");
  const send = target.protocol === "https:" ? (await import("node:https")).request : httpRequest;
  const headers = {
    "user-agent": "ntt-console",
    ...httpHeaders,
    "content-type": "application/json",
    "accept-encoding": "gzip",
  };
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<Posted>((resolve, reject) => {
      const request = send(target, { method: "POST", headers, signal }, (response) => {
        const head = { status: response.statusCode ?? 0, retryAfterMs: retryAfterMs(response.headers["retry-after"]) };
        readJson(response, maxResponseBytes).then((json) => resolve({ ...head, json }), reject);
      });
      timer = setTimeout(() => {
        reject(new EndpointFault(`did not answer within ${timeoutMs / 1000} s`));
        request.destroy();
      }, timeoutMs);
      request.on("error", reject).end(JSON.stringify(body));
    });
  } catch (error) {
    if (error instanceof EndpointFault) throw error;
    // Node's messages name the host, and its codes do not.
    throw new EndpointFault(`could not be reached (${(error as NodeJS.ErrnoException).code ?? "connection failed"})`);
  } finally {
    clearTimeout(timer);
  }
}

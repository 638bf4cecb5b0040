import { request as plainRequest, type IncomingMessage, type RequestOptions } from "node:http";
import type { Readable } from "node:stream";

/** Why a request got no answer, worded to follow the server's name. It never holds the URL, which may hold a key. */
export class HttpFailure extends Error {
  /** The same in a few words: Node's error code, or what was wrong with the URL or the answer. */
  readonly reason: string;

  constructor(message: string, reason: string) {
    super(message);
    this.reason = reason;
  }
}

export interface HttpOptions extends Pick<RequestOptions, "method" | "signal" | "lookup" | "agent"> {
  headers?: Record<string, string>;
  /** JSON text. With it, the method is POST unless another is given. */
  body?: string;
  /** For the whole exchange, to the answer's last byte. */
  timeoutMs: number;
  /** Counted after decompression. With 0, only the status and headers are waited for. */
  maxResponseBytes: number;
}

export interface HttpAnswer {
  status: number;
  /** 0 unless the server asks for a wait. */
  retryAfterMs: number;
  /** The `name=value` of each cookie, where the server sets any. */
  cookies?: string[];
  /** Undefined if the body is not JSON. */
  json: unknown;
}

/** Retry-After is a number of seconds, or a date. */
function retryAfterMs(header = ""): number {
  const wait = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return wait > 0 ? wait : 0;
}

async function readJson(response: IncomingMessage, maxBytes: number): Promise<unknown> {
  if (maxBytes === 0) return void response.destroy();
  let stream: Readable = response;
  if (response.headers["content-encoding"] === "gzip") {
    const [{ createGunzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream")]);
    stream = pipeline(response, createGunzip(), () => undefined);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > maxBytes) throw new HttpFailure(`sent an answer of more than ${maxBytes} bytes`, "too long an answer");
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    return undefined;
  }
}

/**
 * Makes one request, and throws only an `HttpFailure`. Node's own client starts faster than `fetch`, follows no
 * redirect, sends a URL's `user:password` as basic authentication, and lets the process end while connections are idle.
 */
export async function requestJson(url: string, options: HttpOptions): Promise<HttpAnswer> {
  const { body, method = body === undefined ? "GET" : "POST", timeoutMs, maxResponseBytes, ...rest } = options;
  const target = URL.canParse(url) ? new URL(url) : null;
  if (target === null || !/^https?:$/.test(target.protocol)) {
    throw new HttpFailure("is not an http or https URL", "a malformed address");
  }
  const send = target.protocol === "https:" ? (await import("node:https")).request : plainRequest;
  const headers = {
    "user-agent": "ntt-console",
    ...options.headers,
    ...(body !== undefined && { "content-type": "application/json" }),
    "accept-encoding": "gzip",
  };
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<HttpAnswer>((resolve, reject) => {
      const request = send(target, { ...rest, method, headers }, (response) => {
        const head = { status: response.statusCode ?? 0, retryAfterMs: retryAfterMs(response.headers["retry-after"]) };
        const cookies = response.headers["set-cookie"]?.map((cookie) => cookie.replace(/;.*/, ""));
        readJson(response, maxResponseBytes).then(
          (json) => resolve({ ...head, ...(cookies && { cookies }), json }),
          reject,
        );
      });
      timer = setTimeout(() => {
        const seconds = timeoutMs / 1000;
        reject(new HttpFailure(`did not answer within ${seconds} s`, `no answer in ${seconds} seconds`));
        request.destroy();
      }, timeoutMs);
      request.on("error", reject).end(body);
    });
  } catch (error) {
    if (error instanceof HttpFailure) throw error;
    // Report only the error code: Node's messages name the host, which may be secret.
    const code = (error as NodeJS.ErrnoException).code ?? "connection failed";
    throw new HttpFailure(`could not be reached (${code})`, code);
  } finally {
    clearTimeout(timer);
  }
}

export interface BackOff {
  firstMs: number;
  /** How many times longer each wait is than the last. */
  factor?: number;
  longestMs?: number;
  /** The server's own request, which lengthens the wait as far as `longestMs`. */
  retryAfterMs?: number;
}

/** How long to wait after this many failures in a row. */
export function backOffMs(failures: number, policy: BackOff): number {
  const { firstMs, factor = 2, longestMs = Infinity, retryAfterMs = 0 } = policy;
  return Math.min(Math.max(firstMs * factor ** (failures - 1), retryAfterMs), longestMs);
}

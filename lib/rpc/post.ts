import { messageOf } from "@/lib/ntt/problem";
import { requestJson, type HttpAnswer } from "@/lib/runtime/http";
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

export async function post({ url, httpHeaders: headers }: Endpoint, options: PostOptions): Promise<HttpAnswer> {
  const { body, timeoutMs, maxResponseBytes = MAX_RESPONSE_BYTES, signal } = options;
  try {
    return await requestJson(url, { headers, body: JSON.stringify(body), timeoutMs, maxResponseBytes, signal });
  } catch (error) {
    throw new EndpointFault(messageOf(error));
  }
}

import { requestJson, type HttpAnswer, type HttpFailure, type HttpOptions } from "@/lib/runtime/http";
import { checkedLookup } from "./address";

const TIMEOUT_MS = 10_000;

export interface Failure {
  /** Never contains the address, or any text that the receiver wrote. */
  reason: string;
  /** Whether the receiver would refuse any other message too. */
  general: boolean;
  retryAfterMs: number;
  /** Set where the same message must not be sent again. */
  final?: true;
}

export const unreachable = (reason: string): Failure => ({
  reason: `The receiver could not be reached (${reason}).`,
  general: true,
  retryAfterMs: 0,
});

function adviceFor(status: number): string {
  if (status < 300) return "That is not this service's answer: check the address.";
  if (status < 400) return "Redirects are not followed: give the final address.";
  return [401, 403, 404, 410].includes(status) ? "Check that the address is whole, and has not been revoked." : "";
}

/** `advice` is what a status means at this service, where that is more than at any other receiver. */
export function refusal({ status, retryAfterMs }: HttpAnswer, advice: Record<number, string> = {}): Failure {
  return {
    reason: `The receiver answered HTTP ${status}. ${advice[status] ?? adviceFor(status)}`.trim(),
    general: ![400, 413, 422].includes(status),
    retryAfterMs,
  };
}

export const isSuccess = ({ status }: HttpAnswer): boolean => status >= 200 && status < 300;

/** Makes a request, a POST if it has a body, and gives what `judge` makes of the answer. It never throws. */
export function deliverTo(
  url: string,
  options: Partial<Pick<HttpOptions, "body" | "headers" | "maxResponseBytes">>,
  judge = (answer: HttpAnswer): Failure | null | Promise<Failure | null> =>
    isSuccess(answer) ? null : refusal(answer),
): Promise<Failure | null> {
  // A fresh connection: one that the receiver closed while idle would fail an attempt for nothing.
  const policy = { agent: false, lookup: checkedLookup, timeoutMs: TIMEOUT_MS, maxResponseBytes: 0 };
  return requestJson(url, { ...policy, ...options }).then(judge, ({ reason }: HttpFailure) => unreachable(reason));
}

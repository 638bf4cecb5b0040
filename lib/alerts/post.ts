import { lookup, type LookupAddress } from "node:dns";
import { BlockList, isIP, type LookupFunction } from "node:net";
import { requestJson, type HttpAnswer, type HttpFailure } from "@/lib/runtime/http";
import type { ChannelKind } from "./alert";

const TIMEOUT_MS = 10_000;

/** Where cloud hosts serve their own credentials. Private networks are allowed, since many receivers live in them. */
const barred = new BlockList();
barred.addSubnet("169.254.0.0", 16);
barred.addSubnet("fe80::", 10, "ipv6");
barred.addSubnet("fd00:ec2::", 32, "ipv6");

/** Whether a host is written as an IP address that no alert may go to. */
export function isBarred(host: string): boolean {
  const address = host.replace(/^\[|\]$/g, "");
  return isIP(address) !== 0 && barred.check(address, isIP(address) === 6 ? "ipv6" : "ipv4");
}

/** Checks the same IP addresses that are then connected to, which prevents DNS rebinding. */
const checkedLookup: LookupFunction = (host, options, callback) =>
  lookup(host, options, (error, found: string | LookupAddress[], family) => {
    const addresses = typeof found === "string" ? [found] : (found ?? []).map(({ address }) => address);
    const refusal = addresses.some(isBarred) ? Object.assign(new Error(), { code: "a link-local address" }) : null;
    callback(error ?? refusal, found, family);
  });

export interface Failure {
  /** Never contains the URL, or anything that the receiver wrote. */
  reason: string;
  /** Whether the receiver would refuse any other message too. */
  general: boolean;
  retryAfterMs: number;
}

/** What a status means at each service, where that is more than at any other receiver. */
const ADVICE: Partial<Record<ChannelKind, Record<number, string>>> = {
  slack: {
    400: "Check that the address is a Slack incoming webhook's.",
    403: "The address is not whole, or a workspace admin has restricted posting to its channel.",
    410: "Unarchive the Slack channel, or make a webhook for another.",
  },
  discord: {
    400: "For a forum channel, end the address with ?thread_id= and the id of a post.",
    404: "The webhook was deleted, or the address is not whole. Make a new one in Discord.",
  },
};

function adviceFor(status: number): string {
  if (status < 400) return "Redirects are not followed: give the final address.";
  return [401, 403, 404, 410].includes(status) ? "Check that the address is whole, and has not been revoked." : "";
}

function failureOf({ status, retryAfterMs }: HttpAnswer, kind: ChannelKind): Failure | null {
  if (status >= 200 && status < 300) return null;
  return {
    reason: `The receiver answered HTTP ${status}. ${ADVICE[kind]?.[status] ?? adviceFor(status)}`.trim(),
    general: ![400, 413, 422].includes(status),
    // Discord bans a host that keeps posting to a deleted webhook, so that gets the longest wait.
    retryAfterMs: kind === "discord" && status === 404 ? Infinity : retryAfterMs,
  };
}

/** Posts JSON, and gives null once the receiver has taken it. It never throws. */
export function postAlert(
  url: string,
  { kind, body, headers }: { kind: ChannelKind; body: string; headers?: Record<string, string> },
): Promise<Failure | null> {
  // A fresh connection: one that the receiver closed while idle would fail an attempt for nothing.
  const policy = { agent: false, lookup: checkedLookup, timeoutMs: TIMEOUT_MS, maxResponseBytes: 0 };
  return requestJson(url, { body, headers, ...policy }).then(
    (answer) => failureOf(answer, kind),
    ({ reason }: HttpFailure) => ({
      reason: `The receiver could not be reached (${reason}).`,
      general: true,
      retryAfterMs: 0,
    }),
  );
}

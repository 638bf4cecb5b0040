import { lookup, type LookupAddress } from "node:dns";
import { BlockList, isIP, type LookupFunction } from "node:net";
import { requestJson, type HttpAnswer, type HttpFailure } from "@/lib/runtime/http";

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

function failureOf({ status, retryAfterMs }: HttpAnswer): Failure | null {
  if (status >= 200 && status < 300) return null;
  let advice = "";
  if (status < 400) advice = " Redirects are not followed: give the final address.";
  if ([401, 403, 404, 410].includes(status)) advice = " Check that the address is whole, and has not been revoked.";
  return {
    reason: `The receiver answered HTTP ${status}.${advice}`,
    general: ![400, 413, 422].includes(status),
    retryAfterMs,
  };
}

/** Posts JSON, and gives null once the receiver has taken it. It never throws. */
export function postAlert(
  url: string,
  { body, headers }: { body: string; headers?: Record<string, string> },
): Promise<Failure | null> {
  // A fresh connection: one that the receiver closed while idle would fail an attempt for nothing.
  const policy = { agent: false, lookup: checkedLookup, timeoutMs: TIMEOUT_MS, maxResponseBytes: 0 };
  return requestJson(url, { body, headers, ...policy }).then(failureOf, ({ reason }: HttpFailure) => ({
    reason: `The receiver could not be reached (${reason}).`,
    general: true,
    retryAfterMs: 0,
  }));
}

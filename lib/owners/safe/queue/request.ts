import { setTimeout as sleep } from "node:timers/promises";
import type SafeApiKit from "@safe-global/api-kit";
import { lock, type Db } from "@/lib/db";
import { evmChainId, type NetworkChain } from "@/lib/ntt/chains";
import { isUserError, messageOf } from "@/lib/ntt/problem";
import { redactUrls } from "@/lib/runtime/log";
import { spend, type Need } from "./quota";
import { openAccess, type ServiceAccess } from "./settings";

/** Safe's lowest rate is 2 requests a second, and one key serves every chain. */
const SPACING_MS = 550;
const TIMEOUT_MS = 10_000;

export type Answer<T> =
  | { outcome: "ok"; value: T }
  /** The service works, and objects to this one request. */
  | { outcome: "refused"; status: number; message: string }
  /** The service is turned off, backed off after an outage, failing or out of quota. */
  | { outcome: "unavailable"; message: string };

/** Takes one request from the quota, and a time to send it that no other process has. */
function reserve(db: Db, place: NetworkChain, need: Need): Promise<{ sealed: string; at: number } | string> {
  const where = { network_chain: place };
  return db.$transaction(async (tx) => {
    await lock(tx, "safe-service");
    const service = await tx.safeService.findUnique({ where });
    if (service === null) return `No Safe service is set for ${place.chain}.`;
    if (service.restUntil !== null && service.restUntil > new Date()) return service.error ?? "";
    const { _max: last } = await tx.safeService.aggregate({ _max: { askedAt: true } });
    const at = Math.max(Date.now(), (last.askedAt?.getTime() ?? 0) + SPACING_MS);
    const credit = spend(service, need, at);
    if (credit === null) return "The console is holding back, to stay within the service's quota.";
    await tx.safeService.update({ where, data: { credit, askedAt: new Date(at) } });
    return { sealed: service.sealed, at };
  });
}

/** The kit takes no abort signal, so a request that hangs is left behind. */
async function inTime<T>(request: Promise<T>): Promise<T> {
  const timer = new AbortController();
  const late = sleep(TIMEOUT_MS, undefined, timer).then(() => Promise.reject(new DOMException("Late", "TimeoutError")));
  try {
    return await Promise.race([request, late]);
  } finally {
    timer.abort();
  }
}

const statusOf = (error: unknown): number =>
  error instanceof Error && "statusCode" in error ? Number(error.statusCode) : 0;

/** Describes an outage in our own words: a client's error contains the URL, and the service's text is untrusted. */
function outage(error: unknown): { message: string; minutes: number } {
  const status = statusOf(error);
  if (isUserError(error)) return { message: error.problems.map(({ message }) => message).join(" "), minutes: 60 };
  if (status === 401 || status === 403) {
    return { message: `The Safe service refused the API key (HTTP ${status}). An admin can set another.`, minutes: 60 };
  }
  if (status === 429) return { message: "The Safe service is limiting requests (HTTP 429).", minutes: 15 };
  if (status !== 0) return { message: `The Safe service failed (HTTP ${status}).`, minutes: 2 };
  const text = messageOf(error);
  if (/apiKey is mandatory/.test(text)) return { message: "Safe's own service needs an API key.", minutes: 60 };
  if (/no transaction service|Network with chainId/.test(text)) {
    return { message: "Safe runs no service for this chain. Give the address of another.", minutes: 60 };
  }
  const name = error instanceof Error ? error.name : "";
  if (name === "TimeoutError") return { message: "The Safe service did not answer in time.", minutes: 5 };
  if (name === "SyntaxError" || name === "ZodError") {
    return { message: "The answer was not that of a Safe Transaction Service. Check its address.", minutes: 15 };
  }
  return { message: "The Safe service could not be reached.", minutes: 2 };
}

function objection(error: unknown, { url, apiKey }: ServiceAccess): string {
  const secrets = [apiKey ?? "", ...(url ?? "").split(/[/?&=:@]/).filter(({ length }) => length >= 16)].filter(Boolean);
  const said = secrets.reduce((text, secret) => text.replaceAll(secret, "…"), redactUrls(messageOf(error)));
  return `The Safe service refused it (HTTP ${statusOf(error)}): ${said.replace(/\p{C}/gu, " ").slice(0, 200)}`;
}

/** Sends one request to a chain's service, within its quota. After an outage it is left alone for a while. */
export async function askService<T>(
  db: Db,
  { network, chain, need }: NetworkChain & { need: Need },
  request: (kit: SafeApiKit) => Promise<T>,
): Promise<Answer<T>> {
  const slot = await reserve(db, { network, chain }, need);
  if (typeof slot === "string") return { outcome: "unavailable", message: slot };
  // An admin may have set another service meanwhile, which this answer says nothing about.
  const where = { network, chain, sealed: slot.sealed };
  let access: ServiceAccess = {};
  let answer: Answer<T>;
  try {
    access = openAccess(slot.sealed);
    const [{ default: Kit }] = await Promise.all([
      import("@safe-global/api-kit"),
      sleep(Math.max(0, slot.at - Date.now())),
    ]);
    const kit = new Kit({
      chainId: BigInt(evmChainId(network, chain)),
      txServiceUrl: access.url,
      apiKey: access.apiKey,
    });
    answer = { outcome: "ok", value: await inTime(request(kit)) };
  } catch (error) {
    const status = statusOf(error);
    if ([400, 404, 422].includes(status)) return { outcome: "refused", status, message: objection(error, access) };
    const { message, minutes } = outage(error);
    await db.safeService.updateMany({
      where,
      data: { error: message, restUntil: new Date(Date.now() + minutes * 60_000) },
    });
    return { outcome: "unavailable", message };
  }
  const data = { error: null, restUntil: null, answeredAt: new Date() };
  const { count } = await db.safeService.updateMany({ where, data });
  return count === 0 ? { outcome: "unavailable", message: "The service's settings have just changed." } : answer;
}

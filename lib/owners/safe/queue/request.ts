import { setTimeout as sleep } from "node:timers/promises";
import type { z } from "zod";
import { lock, type Db } from "@/lib/db";
import { evmChainId, type NetworkChain } from "@/lib/ntt/chains";
import { isUserError, UserError } from "@/lib/ntt/problem";
import { HttpFailure, requestJson, type HttpAnswer } from "@/lib/runtime/http";
import { redactUrls } from "@/lib/runtime/log";
import { hostedUrl } from "./hosted";
import { spend, type Need } from "./quota";
import { openAccess, type ServiceAccess } from "./settings";

/** Safe's lowest rate is 2 requests a second, and one key serves every chain. */
const SPACING_MS = 550;
const LIMITS = { timeoutMs: 10_000, maxResponseBytes: 32_000_000 };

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

/** The service's reason comes as `detail`, as `message`, or in a list for each field that is wrong. */
function reasonIn(json: unknown): string {
  const parts = Object.values<unknown>(Object(json)).flat();
  return parts.filter((part) => typeof part === "string").join(" ");
}

/** Whether the service objects to this one request. It lists any Safe, so a 404 to that means a wrong address. */
function isObjection({ status, json }: HttpAnswer, { posted }: { posted: boolean }): boolean {
  return status === 413 || (json !== undefined && ([400, 422, 451].includes(status) || (status === 404 && posted)));
}

/** Describes an outage in our own words, since the service's text is untrusted. */
function outage({ status, json }: HttpAnswer): [message: string, minutes: number] {
  if (status === 401 || status === 403)
    return [`The Safe service refused the API key (HTTP ${status}). An admin can set another.`, 60];
  if (status === 429 && /quota/i.test(reasonIn(json)))
    return ["The Safe service's monthly quota is spent. An admin can raise the plan, or set another key.", 60];
  if (status === 429) return ["The Safe service is limiting requests (HTTP 429).", 15];
  if (status >= 500) return [`The Safe service failed (HTTP ${status}).`, 2];
  return [`The answer was not that of a Safe Transaction Service (HTTP ${status}). Check its address.`, 15];
}

function objection({ status, json }: HttpAnswer, { url, apiKey }: ServiceAccess): string {
  const secrets = [apiKey ?? "", ...(url ?? "").split(/[/?&=:@]/).filter(({ length }) => length >= 16)].filter(Boolean);
  const said = secrets.reduce(
    (rest, secret) => rest.replaceAll(secret, "…"),
    redactUrls(reasonIn(json) || "it gave no reason."),
  );
  return `The Safe service refused it (HTTP ${status}): ${said.replace(/\p{C}/gu, " ").slice(0, 200)}`;
}

/** Sends one request to a chain's service, within its quota. After an outage it is left alone for a while. */
export async function askService<T>(
  db: Db,
  { network, chain, need }: NetworkChain & { need: Need },
  { path, body, schema }: { path: string; body?: object; schema: z.ZodType<T> },
): Promise<Answer<T>> {
  const slot = await reserve(db, { network, chain }, need);
  if (typeof slot === "string") return { outcome: "unavailable", message: slot };
  // An admin may have set another service meanwhile, which this answer says nothing about.
  const where = { network, chain, sealed: slot.sealed };
  async function rest(message: string, minutes: number): Promise<Answer<T>> {
    const restUntil = new Date(Date.now() + minutes * 60_000);
    await db.safeService.updateMany({ where, data: { error: message, restUntil } });
    return { outcome: "unavailable", message };
  }
  let access: ServiceAccess, reply: HttpAnswer;
  try {
    access = openAccess(slot.sealed);
    const url = access.url ?? hostedUrl(evmChainId(network, chain));
    if (!url) throw new UserError("Safe runs no service for this chain. Give the address of another.");
    await sleep(Math.max(0, slot.at - Date.now()));
    const headers = { accept: "application/json", ...(access.apiKey && { authorization: `Bearer ${access.apiKey}` }) };
    reply = await requestJson(url + path, { headers, body: JSON.stringify(body), ...LIMITS });
  } catch (error) {
    if (isUserError(error)) return rest(error.problems.map(({ message }) => message).join(" "), 60);
    if (!(error instanceof HttpFailure)) throw error;
    return rest(`The Safe service ${error.message}.`, error.reason.startsWith("no answer") ? 5 : 2);
  }
  const { status, json } = reply;
  const parsed = schema.safeParse(json);
  let answer: Answer<T>;
  if (status === (body ? 201 : 200) && parsed.success) answer = { outcome: "ok", value: parsed.data };
  else if (!isObjection(reply, { posted: body !== undefined })) return rest(...outage(reply));
  else answer = { outcome: "refused", status, message: objection(reply, access) };
  const data = { error: null, restUntil: null, answeredAt: new Date() };
  const { count } = await db.safeService.updateMany({ where, data });
  return count === 0 ? { outcome: "unavailable", message: "The service's settings have just changed." } : answer;
}

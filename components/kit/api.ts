import { UserError, type Problem, type Refusal } from "@/lib/ntt/problem";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";

type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

const refusals: Record<number, Refusal> = {
  401: "unauthenticated",
  403: "forbidden",
  404: "not-found",
  409: "conflict",
};

/** Calls the console's own API, with `bigint`s intact both ways. Every failure is a `UserError`. */
export async function api<T = void>(method: Method, path: string, body?: unknown): Promise<T> {
  let response: Response;
  let text: string;
  try {
    response = await fetch(path, {
      method,
      headers: { "content-type": "application/json" },
      body: body === undefined ? undefined : toStoredJson(body),
    });
    text = await response.text();
  } catch {
    throw new UserError("The console cannot be reached. Check your connection, then try again.", "unavailable");
  }

  const { ok, status } = response;
  const unexpected = `The console gave an unexpected answer (HTTP ${status}). Try again, or check its log.`;
  let answer: (T & { errors?: Problem[] }) | undefined;
  try {
    answer = text === "" ? undefined : fromStoredJson(text);
  } catch {
    throw new UserError(unexpected, "unavailable");
  }
  if (ok) return answer as T;
  const refusal = refusals[status] ?? (status >= 500 ? "unavailable" : "invalid");
  throw new UserError(answer?.errors?.length ? answer.errors : unexpected, refusal);
}

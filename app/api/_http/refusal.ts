import { serverRefusal } from "@/lib/db/refusal";
import { isUserError, type Problem, type Refusal } from "@/lib/ntt/problem";
import { toStoredJson } from "@/lib/ntt/stored-json";
import { log } from "@/lib/runtime/log";

const statuses: Record<Refusal, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  "not-found": 404,
  conflict: 409,
  unavailable: 503,
};

export function json(
  value: unknown,
  { status, headers }: { status?: number; headers?: Record<string, string> } = {},
): Response {
  return new Response(toStoredJson(value), { status, headers: { "content-type": "application/json", ...headers } });
}

/** A refusal that belongs to HTTP alone, and so has no `UserError`. */
export class HttpRefusal extends Error {
  readonly response: Response;

  constructor(status: number, message: string, headers?: Record<string, string>) {
    super(message);
    this.response = json({ errors: [{ message }] }, { status, headers });
  }
}

/** Only messages written for users leave the server: any other may hold an RPC URL or a query. */
export function errorResponse(error: unknown, request: Request): Response {
  if (error instanceof HttpRefusal) return error.response;
  const refused = isUserError(error) ? error : serverRefusal(error);
  if (refused) return json({ errors: refused.problems }, { status: statuses[refused.refusal] });
  log.error({ error, method: request.method, path: new URL(request.url).pathname }, "A request failed");
  const errors: Problem[] = [{ message: "The console could not do that. Try again, or check its log." }];
  return json({ errors }, { status: 500 });
}

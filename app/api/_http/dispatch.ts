import { actorOf, type Caller, type Credentials } from "@/lib/auth/caller";
import type { Db } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { log } from "@/lib/runtime/log";
import { consoleUrl } from "@/lib/runtime/settings";
import type { Shutdown } from "@/lib/runtime/shutdown";
import { authorise } from "./authorise";
import { sessionSecretOf } from "./cookie";
import { readBody, readQuery } from "./input";
import { originOf, UNKNOWN_HOST } from "./origin";
import { errorResponse, HttpRefusal, json } from "./refusal";
import { checkRoom } from "./room";
import type { OnDemand, ApiRoute } from "./route";
import { securityHeaders } from "./security-headers";

export const REQUESTS_PER_MINUTE = 3000;

/** A request that was answered. `route` is its pattern. */
export interface Answered {
  method: string;
  route: string;
  status: number;
  seconds: number;
}

export interface Api extends OnDemand {
  routes: readonly ApiRoute[];
  shutdown: Shutdown;
  identify(credentials: Credentials, context: { route: ApiRoute; getDb(): Promise<Db> }): Promise<Caller | null>;
  count(answered: Answered): void;
}

function segmentsOf({ pathname, search }: URL): string[] {
  try {
    if (!`${pathname}${search}`.includes("%00")) return pathname.split("/").map(decodeURIComponent);
  } catch {
    // Refused below.
  }
  throw new UserError("The address holds a malformed percent escape.");
}

function match(
  routes: readonly ApiRoute[],
  method: string,
  url: URL,
): { route: ApiRoute; params: Record<string, string> } {
  const segments = segmentsOf(url);
  const fitting = routes.flatMap((route) => {
    const pattern = route.path.split("/");
    const fits = (part: string, i: number) => (part.startsWith(":") ? segments[i] !== "" : part === segments[i]);
    if (pattern.length !== segments.length || !pattern.every(fits)) return [];
    const params = pattern.flatMap((part, i) =>
      part.startsWith(":") ? [[part.slice(1), segments[i] ?? ""] as const] : [],
    );
    return [{ route, params }];
  });
  // A literal segment wins over a parameter, whatever the order of the table.
  const [best] = fitting
    .filter(({ route }) => route.method === method)
    .sort((a, b) => a.params.length - b.params.length);
  if (best) return { route: best.route, params: Object.fromEntries(best.params) };
  if (fitting.length === 0) throw new UserError("There is no such route. /api/openapi.json lists them.", "not-found");
  const allow = [...new Set(fitting.map(({ route }) => route.method))].join(", ");
  throw new HttpRefusal(405, `This route takes ${allow}.`, { allow });
}

/** CSRF check. Browsers send Origin with every write, and a script with no cookie has no session to abuse. */
function checkOrigin({ headers }: Request, origin: string): void {
  const given = headers.get("origin");
  if (given === origin || (given === null && sessionSecretOf(headers) === null)) return;
  throw new UserError(
    `Changes must come from ${origin}. Open the console there, or correct NTT_CONSOLE_URL.`,
    "forbidden",
  );
}

async function respond(
  request: Request,
  { routes, shutdown, getApp, getDb: open, identify }: Api,
  labels: { route: string },
): Promise<Response> {
  const url = new URL(request.url);
  const { route, params } = match(routes, request.method === "HEAD" ? "GET" : request.method, url);
  labels.route = route.path;
  // Routes that need no database serve the emergency pause, so they are accepted even during shutdown.
  if (shutdown.stopping && route.database !== false) {
    throw new HttpRefusal(503, "The console is shutting down. Try again in a moment.", { "retry-after": "5" });
  }
  const origin = originOf(request.headers) ?? (route.anyHost ? consoleUrl() : null);
  if (origin === null) throw new HttpRefusal(421, UNKNOWN_HOST);
  if (route.method !== "GET") checkOrigin(request, origin);

  const getDb = () =>
    open().catch((error: unknown) => {
      log.error({ error }, "Could not open the database");
      throw new UserError("The database is not available. Try again, or check the console's log.", "unavailable");
    });
  const caller = await authorise(route, request, (credentials) => identify(credentials, { route, getDb }));
  const app = route.database === false ? undefined : getApp();
  if (
    app &&
    !route.unlimited &&
    !app.rateLimiter.allows(`caller:${caller?.id ?? "nobody"}`, { perMinute: REQUESTS_PER_MINUTE })
  ) {
    throw new HttpRefusal(429, `That is more than ${REQUESTS_PER_MINUTE} requests in a minute. Wait, then try again.`, {
      "retry-after": "60",
    });
  }

  checkRoom(route);
  const query = route.query && (await readQuery(url, route.query));
  const body = route.body && (await readBody(request, route.body));
  const db = route.database === false ? undefined : await getDb();
  const actor = caller && actorOf(caller);
  const result = await route.handle({ params, body, query, caller, actor, app, db, getApp, getDb, request, origin });
  if (result instanceof Response) return result;
  return result === undefined ? new Response(null, { status: 204 }) : json(result);
}

/** Answers a request from a table of routes. What the table does not list is refused. */
export async function dispatch(request: Request, api: Api): Promise<Response> {
  // Label by route pattern, never by URL: a stranger could otherwise add metric series, or a secret be logged.
  const labels = { method: request.method, route: "none" };
  const start = performance.now();
  const response = await api.shutdown
    .hold(respond(request, api, labels))
    .catch((error: unknown) => errorResponse(error, request));
  const answered = { ...labels, status: response.status, seconds: (performance.now() - start) / 1000 };
  api.count(answered);
  log.debug(answered, "Answered a request");
  const headers = { "cache-control": "no-store", ...securityHeaders([], { https: consoleUrl().startsWith("https:") }) };
  for (const [name, value] of Object.entries(headers))
    if (!response.headers.has(name)) response.headers.set(name, value);
  return response;
}

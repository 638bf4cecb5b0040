import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { UserError } from "@/lib/ntt/problem";
import { log } from "@/lib/runtime/log";
import type { Shutdown } from "@/lib/runtime/shutdown";
import { dispatch, type Api } from "../api/_http/dispatch";
import { json } from "../api/_http/refusal";
import { route, type ApiRoute } from "../api/_http/route";
import { healthQuery } from "../api/_http/schemas";
import { forward } from "./forward";
import type { PauseHost } from "./host";
import { pauseRoutes } from "./routes";
import type { Supervisor } from "./supervisor";

export const HEALTH_PATH = "/api/health";
/** How long to wait for the app's health check: a little longer than the app waits for its database. */
export const HEALTH_PATIENCE_MS = 3500;

const APP_DOWN =
  "This part of the console is not running. Try again in a moment. An emergency page that is open can still pause, and so can `ntt-console pause` with a pause kit.";

/** Stands in for the app's own health route when the app does not answer. */
const healthWithoutApp = (shutdown: Shutdown): ApiRoute =>
  route("GET", HEALTH_PATH, {
    summary: "Say that only the pause works",
    access: "public",
    query: healthQuery,
    database: false,
    anyHost: true,
    handle({ query }) {
      if (shutdown.stopping) return json({ status: "stopping" }, { status: 503 });
      const status = query.database === "required" ? 503 : 200;
      return json({ status: "degraded", database: "failing", app: "not answering" }, { status });
    },
  });

function requestOf(incoming: IncomingMessage): Request {
  const { method = "GET", url } = incoming;
  const headers = Object.entries(incoming.headers).map(([name, value]): [string, string] => [name, `${value}`]);
  const body = method === "GET" || method === "HEAD" ? {} : { body: incoming, duplex: "half" };
  // Only the path is read from this URL. The host is checked by its header.
  return new Request(`http://localhost${url}`, { method, headers, ...body } as RequestInit);
}

async function write(answer: Response, response: ServerResponse): Promise<void> {
  const body = Buffer.from(await answer.arrayBuffer());
  response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(body);
}

/** Answers the pause's own routes, and streams every other request to the app once `started`. */
export function listener(host: PauseHost, supervisor: Supervisor, started: Promise<unknown>): RequestListener {
  const routes = pauseRoutes(() => host);
  const api: Api = {
    routes: [...routes, healthWithoutApp(host.shutdown)],
    shutdown: host.shutdown,
    getApp() {
      throw new Error("The pause process has no application.");
    },
    getDb: () => Promise.reject(new UserError("The pause process has no database.", "unavailable")),
    identify: (credentials) => host.sessions.identify(credentials),
    count: (answered) => void supervisor.app.count(answered).catch(() => undefined),
  };

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = request.url?.split("?")[0];
    const method = request.method === "HEAD" ? "GET" : request.method;
    const answerHere = async (): Promise<void> => write(await dispatch(requestOf(request), api), response);
    await started;
    if (routes.some((own) => own.path === path && own.method === method)) return answerHere();

    const isHealth = path === HEALTH_PATH && method === "GET";
    const { port } = supervisor;
    const patienceMs = isHealth ? HEALTH_PATIENCE_MS : undefined;
    if (port !== null && (await forward(request, response, { port, patienceMs }))) return;
    if (isHealth) return answerHere();
    const refusal = { status: 503, headers: { "retry-after": "5", "cache-control": "no-store" } };
    const isApi = path?.startsWith("/api/");
    return write(
      isApi ? json({ errors: [{ message: APP_DOWN }] }, refusal) : new Response(APP_DOWN, refusal),
      response,
    );
  }

  return (request, response) =>
    void answer(request, response).catch((error: unknown) => {
      log.error({ error }, "A request failed");
      response.destroy();
    });
}

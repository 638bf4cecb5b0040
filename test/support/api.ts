import { randomBytes } from "node:crypto";
import { apiOf } from "@/app/_lib/api";
import { shareContacts } from "@/app/_lib/contacts";
import { pauseRoutes } from "@/app/_pause/routes";
import { sessionCookieName } from "@/app/api/_http/cookie";
import { dispatch } from "@/app/api/_http/dispatch";
import type { ApiRoute } from "@/app/api/_http/route";
import { routes as table } from "@/app/api/_routes/table";
import { addMember, createApiToken, sessionCaller, type Role, type Scope } from "@/lib/auth";
import { startSession } from "@/lib/auth/sessions";
import type { Db } from "@/lib/db";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import { testPause } from "./pause";

export const ORIGIN = "http://127.0.0.1:3000";

/**
 * Calls the API in this process, through everything but Next:
 * `const admin = await testApi(db).as("admin"); const { status, body } = await admin.post("/api/members", {...})`.
 * `getDb` stands in for a database that fails.
 */
export function testApi(
  db: Db,
  { routes = table, getDb = async () => db }: { routes?: readonly ApiRoute[]; getDb?: () => Promise<Db> } = {},
) {
  /** A header given as null is left out. */
  function client(credentials: Record<string, string | null> = {}) {
    const fetch = (path: string, init: RequestInit = {}) => {
      const all = { host: new URL(ORIGIN).host, origin: ORIGIN, "content-type": "application/json", ...credentials };
      const headers = Object.entries(all).filter((header): header is [string, string] => header[1] !== null);
      const { host, app } = testPause(db);
      const appApi = apiOf(app);
      return dispatch(new Request(ORIGIN + path, { ...init, headers }), {
        ...appApi,
        getDb,
        // Of two routes that fit, the first answers.
        routes: routes.includes(table[0]!) ? [...pauseRoutes(() => host), ...routes] : routes,
        identify: (credentials, context) =>
          context.route.database === false
            ? host.sessions.identify(credentials)
            : appApi.identify(credentials, context),
      });
    };
    const call = async (method: string, path: string, body?: unknown) => {
      const response = await fetch(path, { method, body: body === undefined ? undefined : toStoredJson(body) });
      const text = await response.text();
      const isJson = /^application\/json(;|$)/.test(response.headers.get("content-type") ?? "");
      return {
        status: response.status,
        headers: response.headers,
        text,
        body: isJson ? fromStoredJson<any>(text) : undefined,
      };
    };
    return {
      credentials,
      fetch,
      call,
      get: (path: string) => call("GET", path),
      post: (path: string, body?: unknown) => call("POST", path, body),
      put: (path: string, body?: unknown) => call("PUT", path, body),
      patch: (path: string, body?: unknown) => call("PATCH", path, body),
      delete: (path: string) => call("DELETE", path),
    };
  }

  /** A new member, signed in. */
  async function as(
    roles: Role | Role[],
    { name = `Test ${roles}`, address = `0x${randomBytes(20).toString("hex")}` } = {},
  ) {
    const member = await addMember(db, { name, address, roles: [roles].flat(), actor: { type: "system" } });
    return signedIn(member);
  }

  /** A member that the database has already, signed in. */
  async function asMember(name: string) {
    return signedIn(await db.member.findFirstOrThrow({ where: { name }, include: { wallets: true } }));
  }

  async function signedIn({ id, wallets }: { id: string; wallets: { address: string }[] }) {
    const secret = await startSession(db, { id, address: wallets[0]!.address });
    await shareContacts(testPause(db).app);
    return { ...client({ cookie: `${sessionCookieName()}=${secret}` }), caller: (await sessionCaller(db, secret))! };
  }

  async function withToken(...scopes: Scope[]) {
    const { secret } = await createApiToken(db, { name: "CI", scopes, admin: (await as("admin")).caller });
    return client({ authorization: `Bearer ${secret}`, origin: null });
  }

  return { nobody: client(), client, as, asMember, withToken };
}

import { can, hasScope, sessionCaller, sessionCallerDespiteOutage, tokenCaller, type Caller } from "@/lib/auth";
import type { Db } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { sessionSecretOf } from "./cookie";
import type { Route } from "./route";

async function identify(route: Route, { headers }: Request, getDb: () => Promise<Db>): Promise<Caller | null> {
  // The cookie comes first: a gateway in front of the console may add a bearer token of its own.
  const secret = sessionSecretOf(headers);
  if (secret !== null) {
    return route.database === false ? sessionCallerDespiteOutage(getDb, secret) : sessionCaller(await getDb(), secret);
  }
  const bearer = /^Bearer +(\S+)$/i.exec(headers.get("authorization") ?? "")?.[1];
  if (bearer === undefined) return null;
  const caller = await tokenCaller(await getDb(), bearer);
  if (caller === null)
    throw new UserError("That API token is unknown or was revoked. Ask an admin for a new one.", "unauthenticated");
  return caller;
}

/** The caller, if the route's access admits them. A public route has none. */
export async function authorise(route: Route, request: Request, getDb: () => Promise<Db>): Promise<Caller | null> {
  if (route.access === "public") return null;
  const { role, scope } = typeof route.access === "string" ? { role: route.access, scope: null } : route.access;
  const caller = await identify(route, request, getDb);
  if (caller === null)
    throw new UserError("You are not signed in, or your session has ended. Sign in again.", "unauthenticated");
  if (caller.type === "member") {
    if (can(caller, role)) return caller;
    throw new UserError(`This needs the ${role} role. Ask an admin for it.`, "forbidden");
  }
  if (scope === null) throw new UserError("An API token cannot do this. Sign in with a wallet.", "forbidden");
  if (hasScope(caller, scope)) return caller;
  throw new UserError(`This needs an API token with the ${scope} scope.`, "forbidden");
}

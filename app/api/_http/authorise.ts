import { can, hasScope, type Caller, type Credentials } from "@/lib/auth/caller";
import { UserError } from "@/lib/ntt/problem";
import { sessionSecretOf } from "./cookie";
import type { ApiRoute } from "./route";

function credentialsOf({ headers }: Request): Credentials | null {
  // The cookie comes first: a gateway in front of the console may add a bearer token of its own.
  const secret = sessionSecretOf(headers);
  if (secret !== null) return { type: "session", secret };
  const bearer = /^Bearer +(\S+)$/i.exec(headers.get("authorization") ?? "")?.[1];
  return bearer === undefined ? null : { type: "api-token", secret: bearer };
}

/** The caller, if the route's access admits them. A public route has none. */
export async function authorise(
  route: ApiRoute,
  request: Request,
  identify: (credentials: Credentials) => Promise<Caller | null>,
): Promise<Caller | null> {
  if (route.access === "public") return null;
  const { role, scope } = typeof route.access === "string" ? { role: route.access, scope: null } : route.access;
  const credentials = credentialsOf(request);
  const caller = credentials && (await identify(credentials));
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

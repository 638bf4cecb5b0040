import type { z } from "zod";
import type { Application } from "@/app/_lib/application";
import type { Actor } from "@/lib/audit";
import type { Caller, MemberCaller, Role, Scope } from "@/lib/auth";
import type { Db } from "@/lib/db";

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** Who may call a route. An API token is refused unless a scope is named. */
export type Access = "public" | Role | { role: Role; scope: Scope };

type ParamNames<Path extends string> = Path extends `${string}:${infer Rest}`
  ? Rest extends `${infer Name}/${infer Tail}`
    ? Name | ParamNames<Tail>
    : Rest
  : never;

type CallerFor<A extends Access> = A extends "public" ? null : A extends Role ? MemberCaller : Caller;

interface Context<Path extends string, A extends Access, Body, Query> {
  params: Record<ParamNames<Path>, string>;
  body: Body;
  query: Query;
  caller: CallerFor<A>;
  /** The caller as the audit log names them. */
  actor: A extends "public" ? null : Actor;
  request: Request;
  /** The console's own origin, as the browser sees it. */
  origin: string;
}

/** Either may throw, and `getDb` may hang. The pause process has neither an application nor a database. */
export interface OnDemand {
  getApp(): Application;
  getDb(): Promise<Db>;
}

interface Definition<Path extends string, A extends Access, Body, Query, Database extends boolean> {
  summary: string;
  access: A;
  body?: z.ZodType<Body>;
  query?: z.ZodType<Query>;
  /**
   * False for a route that must work while the database fails. Its handler gets `OnDemand` in place of `app`
   * and `db`. No rate limit applies.
   */
  database?: Database;
  /** Lifts the rate limit, from a route that a responder needs on the way to a pause. */
  unlimited?: true;
  /** Skips the Host check, on a route that reveals nothing and that probes call by IP address. */
  anyHost?: true;
  /** Gives a value to send as JSON, nothing for 204, or a Response. */
  handle(
    context: Context<Path, A, Body, Query> & (Database extends false ? OnDemand : { app: Application; db: Db }),
  ): unknown;
}

export interface ApiRoute extends Omit<Definition<string, Access, unknown, unknown, boolean>, "handle"> {
  method: Method;
  path: string;
  handle(context: Context<string, Access, unknown, unknown> & OnDemand & { app?: Application; db?: Db }): unknown;
}

/** Declares a route, typing its handler from its path, access and schemas. */
export function route<
  Path extends `/api/${string}`,
  const A extends Access,
  Body = undefined,
  Query = undefined,
  Database extends boolean = true,
>(method: Method, path: Path, definition: Definition<Path, A, Body, Query, Database>): ApiRoute {
  return { method, path, ...definition } as unknown as ApiRoute;
}

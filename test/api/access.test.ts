import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { ApiRoute } from "@/app/api/_http/route";
import { routes } from "@/app/api/_routes/table";
import type { Db } from "@/lib/db";
import { testApi } from "../support/api";
import { testDb } from "../support/db";

const admitted = {
  viewer: ["viewer", "proposer", "responder", "admin"],
  proposer: ["proposer", "admin"],
  responder: ["responder", "admin"],
  admin: ["admin"],
  read: ["read", "propose"],
  propose: ["propose"],
  pause: ["pause"],
};
const nameOf = ({ method, path }: ApiRoute) => `${method} ${path}`;

let db: Db;
let clients: Record<string, ReturnType<typeof testApi>["nobody"]>;
beforeAll(async () => {
  db = await testDb();
  // The real paths and access, with handlers that only say that they were reached.
  const api = testApi(db, {
    routes: routes.map((route) => ({ ...route, body: undefined, query: undefined, handle: () => nameOf(route) })),
  });
  clients = { nobody: api.nobody, read: await api.withToken("read"), propose: await api.withToken("propose") };
  clients.pause = await api.withToken("pause");
  for (const role of ["viewer", "proposer", "responder", "admin"] as const) clients[role] = await api.as(role);
});
afterAll(() => db.close());

describe("the route table", () => {
  it.each(routes.map((route) => [nameOf(route), route] as const))(
    "admits to %s only those it names",
    async (name, { method, path, access }) => {
      const allowed =
        access === "public"
          ? Object.keys(clients)
          : typeof access === "string"
            ? admitted[access]
            : [...admitted[access.role], ...admitted[access.scope]];
      for (const [who, client] of Object.entries(clients)) {
        const { status, body } = await client.call(method, path.replace(/:\w+/g, "1"));
        expect(status === 200 ? body : status, who).toBe(allowed.includes(who) ? name : who === "nobody" ? 401 : 403);
      }
    },
  );

  it("opens only these routes to the public", () => {
    expect(
      routes
        .filter(({ access }) => access === "public")
        .map(nameOf)
        .sort(),
    ).toEqual([
      "GET /api/health",
      "GET /api/openapi.json",
      "POST /api/auth/challenge",
      "POST /api/auth/sign-in",
      "POST /api/auth/sign-out",
    ]);
  });

  it("gives an API token no route of an admin or a responder, but the press", () => {
    const scoped = routes.filter(
      ({ access }) => typeof access === "object" && ["admin", "responder"].includes(access.role),
    );
    expect(scoped.map(nameOf)).toEqual(["POST /api/emergency/press"]);
    expect(routes.filter(({ access }) => typeof access === "object" && access.scope === "pause")).toEqual(scoped);
  });

  it("is described in full by its OpenAPI document", async () => {
    const { body } = await testApi(db).nobody.get("/api/openapi.json");
    expect(Object.values<object>(body.paths).flatMap(Object.keys)).toHaveLength(routes.length);
    expect(body.paths["/api/members/{id}"].patch).toMatchObject({
      security: [{ session: ["admin"] }],
      parameters: [{ name: "id", in: "path" }],
      requestBody: { content: { "application/json": { schema: { properties: { name: { maxLength: 80 } } } } } },
    });
  });
});

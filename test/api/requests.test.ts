import { NextRequest } from "next/server";
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { z } from "zod";
import { REQUESTS_PER_MINUTE } from "@/app/api/_http/dispatch";
import { route } from "@/app/api/_http/route";
import { routes as table } from "@/app/api/_routes/table";
import type { Db } from "@/lib/db";
import { reloadSettings } from "@/lib/runtime/settings";
import { proxy } from "@/proxy";
import { ORIGIN, testApi } from "../support/api";
import { testDb } from "../support/db";
import { testApp } from "../support/pause";

vi.stubEnv("NTT_CONSOLE_LOG_LEVEL", "silent");
const common = { summary: "Test", access: "responder" } as const;
const routes = [
  ...table,
  route("POST", "/api/test/:name", {
    ...common,
    body: z.object({ n: z.bigint() }),
    handle: ({ params, body }) => ({ ...params, ...body }),
  }),
  route("POST", "/api/test/fail", { ...common, handle: () => Promise.reject(new Error("https://rpc.example/KEY")) }),
  route("POST", "/api/test/press", { ...common, database: false, handle: () => "pressed" }),
];

let db: Db;
let api: ReturnType<typeof testApi>;
let responder: Awaited<ReturnType<typeof api.as>>;
const withHeaders = (headers: Record<string, string | null>) => api.client({ ...responder.credentials, ...headers });

function serveAt(url: string) {
  vi.stubEnv("NTT_CONSOLE_URL", url);
  reloadSettings();
}

beforeAll(async () => {
  api = testApi((db = await testDb()), { routes });
  responder = await api.as("responder");
});
afterAll(() => db.close());
afterEach(() => {
  serveAt("");
  vi.useRealTimers();
});

describe("a request", () => {
  it("reaches its handler with parameters decoded and bigints whole", async () => {
    expect((await responder.post("/api/test/a%20b", { n: 2n ** 70n })).body).toEqual({ name: "a b", n: 2n ** 70n });
  });

  it("is refused off the table", async () => {
    expect((await responder.get("/api/unlisted")).status).toBe(404);
    expect((await responder.get("/api/test/a")).headers.get("allow")).toBe("POST");
    for (const name of ["%ff", "%00"]) expect((await responder.post(`/api/test/${name}`, { n: 1n })).status).toBe(400);
  });

  it.each([
    ["a missing field", "{}", 400, '"path":"n","message":"This is required."'],
    ["broken JSON", "{", 400, "not valid JSON"],
    ["a broken bigint", '{"n":{"$bigint":"x"}}', 400, "not valid JSON"],
    ["a NUL", '{"n":"\\u0000"}', 400, "NUL"],
    ["deep nesting", "[".repeat(100_000), 400, "nested"],
    ["too many bytes", " ".repeat(5 * 2 ** 20), 413, "larger than"],
  ])("is refused for %s", async (_name, body, status, message) => {
    const response = await responder.fetch("/api/test/a", { method: "POST", body });
    expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(message)]);
  });

  it("may hold brackets and escapes inside its strings", async () => {
    expect((await responder.post("/api/test/a", { n: 1n, text: `"${"[".repeat(100)}\\u0000` })).status).toBe(200);
  });

  it("names a bad or misspelt query parameter", async () => {
    expect((await responder.get("/api/audit?from=yesterday")).body.errors[0].path).toBe("from");
    expect((await responder.get("/api/audit?tokn=wct")).text).toContain("tokn");
  });

  it("learns nothing from an unexpected error", async () => {
    const { status, text } = await responder.post("/api/test/fail");
    expect([status, text.includes("KEY")]).toEqual([500, false]);
  });

  it("cannot write from another origin, or with a cookie and none", async () => {
    for (const origin of ["http://127.0.0.1:3001", "https://other.example", "null", null]) {
      expect((await withHeaders({ origin }).post("/api/test/press")).status).toBe(403);
    }
  });

  it("is rate limited, but never out of pausing or signing in", async () => {
    vi.setSystemTime(Date.now() + 60_000);
    for (let i = 0; i < REQUESTS_PER_MINUTE; i++) {
      for (const id of [responder.caller.id, "nobody"])
        testApp(db).rateLimiter.allows(`caller:${id}`, { perMinute: REQUESTS_PER_MINUTE });
    }
    expect((await responder.get("/api/me")).status).toBe(429);
    expect((await responder.post("/api/test/press")).body).toBe("pressed");
    const { body } = await api.nobody.post("/api/auth/challenge", {
      platform: "evm",
      address: responder.caller.address,
    });
    expect((await api.nobody.post("/api/auth/sign-in", { ...body, signature: "0x" })).status).toBe(401);
    vi.setSystemTime(Date.now() + 60_000);
    expect((await responder.get("/api/me")).status).toBe(200);
  });
});

describe("the host", () => {
  const page = (host: string) => proxy(new NextRequest(`${ORIGIN}/audit`, { headers: { host } }));

  it("must be the console's own, except for a health probe", async () => {
    const rebound = withHeaders({ host: "other.example:3000" });
    expect([(await rebound.get("/api/me")).status, page("other.example:3000").status]).toEqual([421, 421]);
    expect((await rebound.get("/api/health")).body).toEqual({ status: "ok", database: "ok" });
  });

  it("is the public one behind a reverse proxy, where cookies are secure", async () => {
    serveAt("https://ntt.example.com");
    const client = api.client({ host: "127.0.0.1:3000", origin: "https://ntt.example.com" });
    const { body } = await client.post("/api/auth/challenge", { platform: "evm", address: responder.caller.address });
    expect(body.message).toMatch(/^ntt\.example\.com wants you to sign in/);
    expect((await client.post("/api/auth/sign-out")).headers.get("set-cookie")).toMatch(/^__Host-.*; Secure$/);
    expect(page("ntt.example.com").headers.has("strict-transport-security")).toBe(true);
  });

  it("serves each page under a policy with its own nonce, and no framing", () => {
    const [first, second] = [1, 2].map(() => page("localhost:3000").headers.get("content-security-policy"));
    expect(first).toMatch(/script-src 'nonce-[^']+' 'strict-dynamic';.*connect-src 'self';.*frame-ancestors 'none'/);
    expect(first).not.toBe(second);
  });
});

it("reports a failing database on the health route", async () => {
  const { nobody } = testApi(db, { getDb: () => Promise.reject(new Error("Down")) });
  expect(await nobody.get("/api/health")).toMatchObject({ status: 503, body: { database: "failing" } });
  expect((await nobody.get("/api/health?database=optional")).status).toBe(200);
});

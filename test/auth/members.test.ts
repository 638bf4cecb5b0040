import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { shareContacts } from "@/app/_lib/contacts";
import { route } from "@/app/api/_http/route";
import { listAudit } from "@/lib/audit";
import { removeMember } from "@/lib/auth";
import type { Db } from "@/lib/db";
import { testApi } from "../support/api";
import { testDb } from "../support/db";
import { testPause } from "../support/pause";

vi.stubEnv("NTT_CONSOLE_LOG_LEVEL", "silent");
let db: Db;
let api: ReturnType<typeof testApi>;
let admin: Awaited<ReturnType<typeof api.as>>;
const latestEntry = async () => (await listAudit(db)).entries[0];

beforeAll(async () => {
  api = testApi((db = await testDb()));
  admin = await api.as("admin");
});
afterAll(() => db.close());
afterEach(() => void vi.useRealTimers());

describe("members", () => {
  it("always include an admin, even when two are removed at once", async () => {
    expect((await admin.patch(`/api/members/${admin.caller.id}`, { roles: ["viewer"] })).text).toContain("last admin");
    const both = [admin, await api.as("admin")];
    const results = await Promise.allSettled(
      both.map(({ caller }) => removeMember(db, { id: caller.id, actor: { type: "system" } })),
    );
    expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
    admin = both[results.findIndex(({ status }) => status === "rejected")]!;
  });

  it("stay signed in when they gain a role, and not when they lose one", async () => {
    const member = await api.as("viewer");
    const path = `/api/members/${member.caller.id}`;
    await admin.patch(path, { roles: ["responder", "proposer", "proposer"] });
    expect((await member.get("/api/me")).body.roles).toEqual(["proposer", "responder"]);
    await admin.patch(path, { roles: ["proposer"] });
    expect((await member.get("/api/me")).status).toBe(401);
    expect(await latestEntry()).toMatchObject({
      kind: "member.roles-changed",
      actor: { id: admin.caller.id, address: admin.caller.address },
      details: { before: ["proposer", "responder"], after: ["proposer"] },
    });
  });

  it("can change their own name, and nothing else", async () => {
    const viewer = await api.as("viewer");
    const { body } = await viewer.patch("/api/me", { name: " Signer 2 ", roles: ["admin"], id: admin.caller.id });
    expect(body.member).toMatchObject({ id: viewer.caller.id, name: "Signer 2", roles: ["viewer"] });
  });

  it("cannot name themselves after someone or something else", async () => {
    const [viewer, alice, gone] = [
      await api.as("viewer"),
      await api.as("viewer", { name: "Alice Moore" }),
      await api.as("viewer", { name: "Gone" }),
    ];
    await admin.delete(`/api/members/${gone.caller.id}`);
    await admin.put(`/api/labels/0x${"cd".repeat(20)}`, { label: "Treasury Safe" });
    await admin.put(`/api/labels/${viewer.caller.address}`, { label: "Mine" });
    await admin.post("/api/api-tokens", { name: "Deploy bot", scopes: ["read"] });
    const copies = ["Alice Moore", "alice  moore.", "\u0410lice Mo\u200bore", "AIice M00re", "Gone", "treasury safe"];
    for (const name of [...copies, "Console", "The console", "Deploy bot", "Sepolia owner", "0x5aAe…eAed", "\u200b"]) {
      const { status, body } = await viewer.patch("/api/me", { name });
      expect([status >= 400, body.errors?.[0].path], name).toEqual([true, "name"]);
    }
    expect((await viewer.patch("/api/me", { name: "Mine" })).status).toBe(200);
    expect((await alice.patch("/api/me", { name: "alice moore" })).status).toBe(200);
  });

  it.each([
    [{ chainId: 987_654_321 }, "chainId"],
    [{ chainId: 1, address: "nttu74CdAmsErx5daJVCQNoDZujswFrskMzonoZSdGk" }, "chainId"],
    [{ address: "0x5aaeb6053F3E94C9b9A09f33669435E7Ef1BeAed" }, "address"],
    [{ address: "nonsense" }, "address"],
    [{ roles: [] }, "roles"],
    [{ roles: ["owner"] }, "roles.0"],
    [{ name: "Signer\u202e1" }, "name"],
  ])("are not added with %j", async (fields, path) => {
    const { status, body } = await admin.post("/api/members", {
      name: "Signer 3",
      address: `0x${"ab".repeat(20)}`,
      roles: ["viewer"],
      ...fields,
    });
    expect([status, body.errors[0].path]).toEqual([400, path]);
  });

  it("cannot share a wallet, whatever its letter case", async () => {
    const again = { name: "Again", address: admin.caller.address.toLowerCase(), roles: ["viewer"] };
    expect((await admin.post("/api/members", again)).status).toBe(409);
  });
});

describe("an API token", () => {
  async function make(maker: typeof admin) {
    const { id, secret } = (await maker.post("/api/api-tokens", { name: "CI", scopes: ["read"] })).body;
    return { id, secret, client: api.client({ authorization: `Bearer ${secret}` }) };
  }

  it("shows its secret once, and works until it is revoked", async () => {
    const { id, secret, client } = await make(admin);
    expect((await client.get("/api/me")).body).toEqual({ type: "api-token", id, name: "CI", scopes: ["read"] });
    const kept = [await db.apiToken.findMany(), await latestEntry(), (await admin.get("/api/api-tokens")).body];
    expect(JSON.stringify(kept)).not.toContain(secret);
    expect((await admin.delete(`/api/api-tokens/${id}`)).status).toBe(204);
    expect((await client.get("/api/me")).status).toBe(401);
    expect((await admin.delete(`/api/api-tokens/${id}`)).status).toBe(404);
  });

  it("is revoked when its maker stops being an admin", async () => {
    const maker = await api.as("admin");
    const { client } = await make(maker);
    await admin.patch(`/api/members/${maker.caller.id}`, { roles: ["proposer"] });
    expect((await client.get("/api/me")).status).toBe(401);
  });
});

describe("while the database fails", () => {
  const routes = [
    route("POST", "/api/press", {
      summary: "Press",
      access: "responder",
      database: false,
      handle: ({ caller }) => caller,
    }),
  ];
  const throwing = () => Promise.reject(new Error("Disk full"));
  const press = ({ credentials }: typeof admin, getDb: () => Promise<Db> = throwing) => {
    const pause = Object.assign(testPause(db), { outage: getDb });
    const pressed = testApi(db, { routes, getDb }).client(credentials).post("/api/press");
    return pressed.finally(() => Object.assign(pause, { outage: null }));
  };

  it("a responder is recognised, whether it will not open, hangs, or refuses queries", async () => {
    const responder = await api.as("responder");
    expect((await press(responder)).body).toEqual(responder.caller);
    expect((await press(responder, () => new Promise(() => {}))).body).toEqual(responder.caller);
    await db.$executeRaw`ALTER TABLE "Session" RENAME TO "Lost"`;
    const refused = await press(responder, async () => db);
    await db.$executeRaw`ALTER TABLE "Lost" RENAME TO "Session"`;
    expect(refused.body).toEqual(responder.caller);
  });

  it("nobody else is, and they are pointed to the pause kit", async () => {
    const [viewer, removed, demoted, left] = [
      await api.as("viewer"),
      await api.as("responder"),
      await api.as("responder"),
      await api.as("responder"),
    ];
    await admin.delete(`/api/members/${removed.caller.id}`);
    await admin.patch(`/api/members/${demoted.caller.id}`, { roles: ["viewer"] });
    await left.post("/api/auth/sign-out");
    for (const client of [viewer, removed, demoted, left]) {
      expect(await press(client)).toMatchObject({ status: 503, text: expect.stringContaining("pause kit") });
    }
  });

  it("memory follows other processes when it is refreshed, and lasts a day", async () => {
    const [kept, ended] = [await api.as("responder"), await api.as("responder")];
    await db.session.deleteMany({ where: { memberId: ended.caller.id } });
    await shareContacts(testPause(db).app);
    expect([(await press(kept)).status, (await press(ended)).status]).toEqual([200, 503]);
    vi.setSystemTime(Date.now() + 86_400_001);
    expect((await press(kept)).status).toBe(503);
  });
});

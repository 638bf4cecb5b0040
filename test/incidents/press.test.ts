import { describe, expect, it } from "vitest";
import { snapshotJob } from "@/app/_lib/jobs";
import { testApi } from "../support/api";
import { app, arm, audited, db, ok, pause, responder, useConsole } from "../pause/console-support";
import { allPaused, eventually } from "../pause/support";

useConsole();

const press = "/api/emergency/press";
const hanging = () => new Promise<never>(() => {});

async function monitorToken(admin = app.admin) {
  const { id, secret } = await ok(admin.post("/api/api-tokens", { name: "Monitor", scopes: ["pause"] }));
  return { id, ...testApi(db).client({ authorization: `Bearer ${secret}`, origin: null }) };
}

describe("an API token that can only pause", () => {
  it("pauses while the database hangs, learns nothing, and opens an incident afterwards", async () => {
    await arm("Sepolia", "BaseSepolia", "Solana");
    const monitor = await monitorToken();
    expect((await monitor.get("/api/emergency")).status).toBe(403);
    expect((await monitor.delete(press)).status).toBe(403);
    pause.outage = hanging;
    expect(await ok(monitor.post(press, { tokens: [app.slug] }))).toEqual({ unknown: [], unknownChains: [] });
    await eventually(allPaused).toEqual([true, true, true]);

    pause.outage = null;
    pause.restart();
    await snapshotJob(pause.app).run(db);
    expect(await audited("emergency.pressed")).toMatchObject([{ actor: { type: "api-token", name: "Monitor" } }]);
    expect(await db.incident.findMany()).toMatchObject([{ tokenSlug: app.slug, title: "Emergency pause" }]);
  });

  it("is forgotten at once when it is revoked, or its maker is removed or is no admin any more", async () => {
    const [removed, demoted] = [await testApi(db).as("admin"), await testApi(db).as("admin")];
    const monitors = [await monitorToken(), await monitorToken(removed), await monitorToken(demoted)];
    await ok(app.admin.delete(`/api/api-tokens/${monitors[0]!.id}`));
    await ok(app.admin.patch(`/api/members/${demoted.caller.id}`, { roles: ["responder"] }));
    await ok(app.admin.delete(`/api/members/${removed.caller.id}`));
    const statuses = () =>
      Promise.all(monitors.map(async (one) => (await one.post(press, { tokens: [app.slug] })).status));
    expect(await statuses()).toEqual([401, 401, 401]);
    pause.outage = () => Promise.reject(new Error("The database is down."));
    expect(await statuses()).toEqual([503, 503, 503]);
  });
});

describe("a press on some chains", () => {
  it("pauses those alone, and names a chain that it does not know", async () => {
    await arm("Sepolia", "BaseSepolia");
    const wrong = await responder.post(press, { tokens: [app.slug], chains: ["Base"] });
    expect(wrong).toMatchObject({ status: 404, body: { errors: [{ path: "chains" }] } });
    expect((await responder.post(press, { tokens: [app.slug], chains: [] })).status).toBe(400);

    const answer = await ok(responder.post(press, { tokens: [app.slug], chains: ["BaseSepolia", "Base"] }));
    expect(answer.unknownChains).toEqual(["Base"]);
    await eventually(() => audited("emergency.paused")).toMatchObject([{ chain: "BaseSepolia" }]);
    expect(await audited("emergency.pressed")).toMatchObject([{ details: { chains: ["BaseSepolia"] } }]);
    expect(await allPaused()).toEqual([false, true, false]);
  });
});

import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text as bodyOf } from "node:stream/consumers";
import { parseUnits } from "viem";
import { beforeEach, describe, expect, it, onTestFinished } from "vitest";
import type { Chain } from "@/lib/ntt/chains";
import { pollChain } from "@/lib/monitor/poll";
import { isBlocked, isLeft } from "@/lib/pause/standing";
import { setPaused } from "@/lib/platforms/solana/calls";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { getProposal } from "@/lib/proposals/store";
import { multisigSigners } from "@/sandbox/signers";
import { getToken, saveConfig } from "@/lib/tokens/config";
import { summarizeTokens } from "@/lib/tokens/summary";
import { scratch } from "../cli/run";
import { testApi } from "../support/api";
import { managerCall } from "../support/evm";
import { driveConsole } from "../support/proposals";
import { runCli } from "../support/remote";
import {
  app,
  arm,
  audited,
  db,
  ok,
  pause,
  pressAll,
  responder,
  restart,
  tick,
  useConsole,
  viewOf,
} from "./console-support";
import { eventually, isPaused, overrides, proxies, sandbox, sepolia } from "./support";

useConsole();
const { save } = scratch();

const outside = (name: string, ...args: unknown[]) =>
  sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, name, ...args));
const unexplained = async () => (await ok(app.admin.get(`/api/tokens/${app.slug}/unexplained`))).unexplained;

/** A change is seen at one poll, and judged at the next. */
async function poll(times = 2) {
  for (let i = 0; i < times; i++) await pollChain(db, await getToken(db, app.slug), "Sepolia");
}

async function proposeUnpause() {
  const body = { token: app.slug, reason: "It is safe." };
  return getProposal(db, (await ok(app.admin.post("/api/emergency/proposals/unpause", body))).proposal);
}

beforeEach(async () => {
  await db.$executeRaw`TRUNCATE "WatchBaseline", "Sighting", "UnexplainedChange"`;
  const config = { slug: app.slug, text: sandbox.deployment, note: "", actor: { type: "system" } } as const;
  await db.$transaction((tx) => saveConfig(tx, config));
  await poll(1);
});

describe("a pause that no routine proposal made", () => {
  const routinePause = async () => app.carry((await app.propose({ "Sepolia.paused": true })).legs[0]!);

  async function expectHeld(on = app) {
    const { changes, findings } = await on.status();
    expect(changes).toEqual([]);
    expect(findings).toContainEqual(
      expect.objectContaining({ code: "pause-held", severity: "note", chain: "Sepolia" }),
    );
  }

  /** The console's API at a URL, for the command line. */
  async function serve() {
    const ci = await testApi(db).withToken("propose");
    const server = createServer(async (request, response) => {
      const answer = await ci.fetch(request.url!, { method: request.method, body: (await bodyOf(request)) || null });
      response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(await answer.text());
    });
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => void server.close());
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  }

  it("is left out of every plan, until the unpause action lifts it", async () => {
    await arm("Sepolia");
    await pressAll();
    await eventually(() => audited("emergency.paused")).toHaveLength(1);
    await expectHeld();
    expect(await summarizeTokens(db)).toMatchObject([{ sync: "in-sync", paused: 1 }]);
    expect(await app.tryPropose()).toMatchObject({ status: 409, text: expect.stringContaining("is held") });
    const args = ["propose", save(sandbox.deployment), "--server", await serve()];
    expect(await runCli(args, { NTT_CONSOLE_API_TOKEN: "ntt_0123" })).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/pause-held[^]*Nothing to propose: the pause is held on Sepolia/),
    });

    const [edit] = (await app.propose({ "Sepolia.limits.outbound": "5.0" })).legs;
    expect(edit!.changes).toMatchObject([{ kind: "outbound-limit" }]);
    await app.carry(edit!);
    await app.carry((await proposeUnpause()).legs[0]!);
    expect(await isPaused("Sepolia")).toBe(false);
    expect(JSON.stringify(await app.status())).not.toContain("pause-held");
  });

  it("is held if it was on before the token was added", async () => {
    await outside("pause");
    await db.token.updateMany({ data: { removedAt: new Date() } });
    onTestFinished(async () => void (await db.token.update({ where: { slug: app.slug }, data: { removedAt: null } })));
    await expectHeld(await driveConsole(db, sandbox, { name: "LATE", overrides }));
  });

  it("is held after an expedited proposal, even one that the config agreed with", async () => {
    await app.edit({ "Sepolia.paused": true });
    const body = { token: app.slug, chains: ["Sepolia"] };
    const { proposal } = await ok(responder.post("/api/emergency/proposals/pause", body));
    await app.carry((await getProposal(db, proposal)).legs[0]!);
    await app.edit({ "Sepolia.paused": false });
    await expectHeld();
  });

  it("is lifted by no revert and no import", async () => {
    await sepolia.execSafe(sepolia.ownerSafe, [
      managerCall(sepolia, "pause"),
      managerCall(sepolia, "setOutboundLimit", parseUnits("1", 18)),
    ]);
    await poll();
    const [{ id }] = await unexplained();
    const revert = () => app.admin.post(`/api/tokens/${app.slug}/unexplained/${id}/revert`, { reason: "" });
    const [leg] = (await getProposal(db, (await ok(revert())).proposal.id)).legs;
    expect(leg!.changes).toMatchObject([{ kind: "outbound-limit" }]);
    await app.carry(leg!);
    expect(await revert()).toMatchObject({ status: 409, text: expect.stringContaining("is held") });

    const { to, data } = managerCall(sepolia, "unpause");
    const text = JSON.stringify({ chainId: `${sepolia.chainId}`, transactions: [{ to, data, value: "0" }] });
    const { obstacles } = await ok(app.admin.post(`/api/tokens/${app.slug}/decode`, { text }));
    expect(obstacles).toEqual([expect.stringContaining("is held")]);
    const imported = await app.admin.post(`/api/tokens/${app.slug}/imports`, { text, title: "A", reason: "B" });
    expect(imported.body.errors).toMatchObject([{ message: obstacles[0] }]);
  });

  it("leaves the config saying that it runs, once it is adopted and then unpaused", async () => {
    await outside("pause");
    await poll();
    await ok(app.admin.post(`/api/tokens/${app.slug}/unexplained/${(await unexplained())[0].id}/adopt`, { note: "" }));
    expect((await getToken(db, app.slug)).deployment.chains[0]).toMatchObject({ paused: true });
    await app.carry((await proposeUnpause()).legs[0]!);
    expect((await app.status()).changes).toEqual([]);
  });

  it("is proposed to be lifted where it can be read, and on the rest later", async () => {
    await outside("pause");
    await sandbox.solana!.execSquads([
      toInstruction(setPaused({ manager: sandbox.solana!.manager, sender: sandbox.solana!.vault }, true)),
    ]);
    proxies.Sepolia!.reset({ fault: "401" });
    const leftOut = expect.stringContaining("could not be read: Sepolia");
    expect(await proposeUnpause()).toMatchObject({ reason: leftOut, legs: [{ chain: "Solana" }] });
    proxies.Sepolia!.reset();
    expect(await proposeUnpause()).toMatchObject({ reason: "It is safe.", legs: [{ chain: "Sepolia" }] });
  });

  it.each([
    [
      "a press",
      async () => void (await pressAll(), await eventually(() => audited("emergency.pressed")).toHaveLength(1)),
    ],
    [
      "an unpause and another pause",
      async () => void (await outside("unpause"), await poll(1), await outside("pause")),
    ],
  ])("takes the place of a routine one after %s, and makes its unpause stale", async (_how, pauseAnew) => {
    await routinePause();
    const [leg] = (await app.propose({ "Sepolia.paused": false })).legs;
    expect(await app.approve(leg!)).toMatchObject({ status: "ready", changes: [{ kind: "paused", after: false }] });
    await pauseAnew();
    const refused = await app.prepare(leg!, "execute", multisigSigners[0]);
    expect(refused).toMatchObject({ status: 409, text: expect.stringContaining("paused again after the review") });
    await expectHeld();
    await tick();
    const message = expect.stringContaining(`Proposal #${leg!.proposalId} holds a fully signed unpause`);
    expect(viewOf("Sepolia").readiness.obstacles).toMatchObject([{ code: "standing-unpause", message }]);
  });
});

describe("a press", () => {
  const press = (chain: Chain = "Sepolia") => viewOf(chain).press;
  const stop = () => ok(responder.delete("/api/emergency/press"));
  const takeKit = () => responder.post("/api/emergency/kit", { passphrase: "a long enough passphrase" });

  /** The chains that the page names in red. */
  function left() {
    const [token] = pause.host.service.tokens();
    return token!.chains.filter((chain) => isLeft(token!, chain)).map(({ chain }) => chain);
  }

  async function pauseByButton() {
    await arm("Sepolia");
    await pressAll();
    await eventually(() => audited("emergency.paused")).toHaveLength(1);
    await stop();
  }

  async function pressInVain() {
    await pressAll();
    await eventually(() => press()?.progress.phase).toBe("blocked");
  }

  async function rpcDown() {
    proxies.Sepolia!.reset({ fault: "401" });
    await tick();
  }

  /** Checks this process, and then a new one. */
  async function acrossRestart(check: () => void) {
    await tick();
    check();
    await restart();
    await tick();
    check();
  }

  it("stays over after an unpause, whatever becomes of the chain, and lends its transaction to no later pause", async () => {
    await pauseByButton();
    await app.carry((await proposeUnpause()).legs[0]!);
    await arm("Sepolia");
    expect(viewOf("Sepolia")).toMatchObject({ state: "running", press: null });
    await rpcDown();
    await acrossRestart(() => expect(viewOf("Sepolia")).toMatchObject({ state: "unknown", press: null }));
    expect(left()).toEqual(["BaseSepolia", "Solana"]);

    proxies.Sepolia!.reset();
    await outside("pause");
    await acrossRestart(() => expect(viewOf("Sepolia")).toMatchObject({ state: "paused", press: null }));
    // The watcher saw neither the press's pause nor the unpause, so to it the two pauses look like one.
    await poll();
    expect(await audited("change.unexplained")).toMatchObject([{ changes: [{ kind: "paused", after: true }] }]);
    await pressAll();
    await eventually(press).toMatchObject({ status: "paused", madePause: false, progress: { transactionId: null } });
  });

  it("is told from a later pause by its transaction, where no reading showed the unpause", async () => {
    await pauseByButton();
    await outside("unpause");
    await poll(1);
    await outside("pause");
    await poll();
    expect(await audited("change.unexplained")).toHaveLength(1);
  });

  it("explains its own pause to the watcher, and stays calm when that chain's RPC drops", async () => {
    await arm("Solana");
    await pollChain(db, await getToken(db, app.slug), "Solana");
    await arm("Sepolia");
    await pressAll();
    await eventually(() => audited("emergency.paused")).toHaveLength(2);
    await stop();
    await poll();
    for (let i = 0; i < 2; i++) await pollChain(db, await getToken(db, app.slug), "Solana");
    expect(await db.seenChange.findMany()).toMatchObject([{ pending: [] }, { pending: [] }]);
    expect(await audited("change.unexplained")).toEqual([]);

    // A minute passes, since the press's own reading outranks a poll for a while.
    await db.chainReading.updateMany({ data: { runningAt: null } });
    await db.pauseOrder.updateMany({ data: { endedAt: new Date(Date.now() - 60_000) } });
    await restart();
    await rpcDown();
    expect(viewOf("Sepolia")).toMatchObject({
      state: "unknown",
      press: { status: "paused", madePause: true },
      lostWhilePaused: { message: expect.stringContaining("401"), fix: expect.stringContaining("RPC URL") },
    });
    expect(left()).toEqual(["BaseSepolia"]);
  });

  it("that was stopped explains no outside pause, and does not return after the unpause", async () => {
    await pressInVain();
    await stop();
    await eventually(() => audited("emergency.stopped")).toHaveLength(3);
    await outside("pause");
    await poll();
    expect(await audited("change.unexplained")).toMatchObject([{ transactionId: expect.any(String) }]);
    await outside("unpause");
    await acrossRestart(() => expect(viewOf("Sepolia")).toMatchObject({ state: "running", press: null }));
  });

  it("that was stopped forgets an obstacle that is gone, and can be dismissed for good", async () => {
    await arm("Sepolia");
    await sepolia.execSafe(sepolia.pauserSafe, [{ to: sepolia.pauserSafe }]);
    await pressInVain();
    await ok(responder.post("/api/emergency/dismiss"));
    expect(press()).toMatchObject({ status: "open", progress: { obstacle: { code: "nonce-used" } } });
    await stop();
    await tick();
    await arm("Sepolia");
    expect(JSON.stringify(viewOf("Sepolia"))).not.toContain("killed");
    expect([isBlocked(viewOf("Sepolia")), isBlocked(viewOf("Solana"))]).toEqual([false, true]);

    for (let i = 0; i < 2; i++) await ok(responder.post("/api/emergency/dismiss"));
    await acrossRestart(() => expect([press(), left()]).toEqual([null, []]));
    expect(await audited("emergency.dismissed")).toMatchObject(Array(3).fill({ actor: { id: responder.caller.id } }));
  });

  it("is not credited with an expedited pause, which does not displace itself", async () => {
    await pressInVain();
    const body = { token: app.slug, chains: ["Sepolia"] };
    const { proposal } = await ok(app.admin.post("/api/emergency/proposals/pause", body));
    expect(viewOf("Sepolia")).toMatchObject({ proposal, route: { description: expect.not.stringContaining("#") } });
    await app.carry((await getProposal(db, proposal)).legs[0]!);
    await eventually(press).toMatchObject({ status: "paused" });
    await pause.host.flush();
    await poll();
    expect([await audited("emergency.paused"), await audited("change.unexplained")]).toEqual([[], []]);
    expect(press()!.madePause).toBe(false);
  });

  it("promises to pause a chain that does not answer only if it was armed", async () => {
    await rpcDown();
    expect(viewOf("Sepolia").route).toEqual({ kind: "proposal", description: expect.any(String) });
    proxies.Sepolia!.reset();
    await tick();
    await arm("Sepolia");
    await rpcDown();
    await ok(responder.post("/api/emergency/drill"));
    expect(viewOf("Sepolia")).toMatchObject({ readiness: { status: "not-ready" }, route: { automatic: true } });
  });

  it("spends a kit's pauses, and the next kit says so", async () => {
    await pauseByButton();
    await tick();
    expect((await ok(takeKit())).warnings[0]).toMatch(/on Sepolia: It is paused/);
    await outside("unpause");
    await tick();
    expect(await takeKit()).toMatchObject({ status: 409, text: expect.stringContaining("Every armed pause is spent") });
    await arm("BaseSepolia");
    expect((await ok(takeKit())).warnings).toEqual([
      expect.stringMatching(/on Sepolia: The Safe has used nonce 0/),
      expect.stringMatching(/on Solana: No pause is armed/),
    ]);
  });
});

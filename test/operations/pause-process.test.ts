// The built console, with its database or its whole app process out of action.
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { requestLiveBackup } from "@/lib/db/backup/live";
import type { Hex } from "@/lib/ntt/address";
import { startSandbox, type Sandbox } from "@/sandbox";
import { deployer, multisigSigners } from "@/sandbox/signers";
import { startReceiver, type Receiver } from "../support/alert-receiver";
import { appPidOf, hangDatabase, seedArmedConsole } from "../support/armed-console";
import { readManager } from "../support/evm";
import { startMailServer } from "../support/mail-server";
import { remoteApi, signInRemotely, type RemoteApi } from "../support/remote";

const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 60_000, interval: 100 });
const dir = mkdtempSync(join(tmpdir(), "ntt-console-pause-process-"));
const [first, second, third] = multisigSigners;
const PRESSED = "Emergency pause pressed for DEMO";

let beforePause: Hex;
let mail: Awaited<ReturnType<typeof startMailServer>>;
let sandbox: Sandbox, receiver: Receiver, admin: RemoteApi;
let seeded: Awaited<ReturnType<typeof seedArmedConsole>>, app: Awaited<ReturnType<typeof seeded.start>>;

async function start() {
  app = await seeded.start();
  admin = await signInRemotely(app.url);
}

beforeAll(async () => {
  [sandbox, receiver, mail] = await Promise.all([startSandbox({ evm: 2 }), startReceiver(), startMailServer()]);
  seeded = await seedArmedConsole(sandbox, { dir, overrides: sandbox.overrides });
  beforePause = await sandbox.evm[0]!.client.snapshot();
  await start();
  await addChannel(receiver.url, ["pause", "pause-not-ready", "signature-wanted"]);
  const mailbox = { kind: "email", url: mail.url(), from: "ntt@example.com", to: "oncall@example.com" };
  const { id } = await admin.ok("POST", "/api/alert-channels", { name: "Mail", causes: ["pause"], ...mailbox });
  await admin.ok("POST", `/api/alert-channels/${id}/test`);
}, 180_000);
afterAll(async () => {
  await Promise.all([app?.stop("SIGKILL"), sandbox?.stop(), receiver?.stop(), mail?.stop()]);
  rmSync(dir, { recursive: true, force: true, maxRetries: 10 });
});

const addChannel = (url: string, causes: string[]) =>
  admin.ok("POST", "/api/alert-channels", { name: "Pager", kind: "webhook", url, causes });
const told = (title: string) => receiver.taken.filter(({ body }) => body.data.title.includes(title));
const press = (api: RemoteApi) => api.call("POST", "/api/emergency/press", { tokens: ["demo"] });
const chains = async (api = admin) => (await api.get("/api/emergency")).tokens[0].chains;
const audited = async (kind: string) =>
  (await admin.get("/api/audit")).entries.filter((entry: any) => entry.kind === kind);

async function proofOf({ evm: { address, privateKey } }: typeof second) {
  const { message } = await remoteApi(app.url).ok("POST", "/api/auth/challenge", { platform: "evm", address });
  return { message, signature: await privateKeyToAccount(privateKey).signMessage({ message }) };
}

const present = (proof: object) => remoteApi(app.url).call("POST", "/api/auth/sign-in", proof);

function signalApp(signal: NodeJS.Signals): number {
  const pid = appPidOf(app.child.pid!);
  process.kill(pid, signal);
  return pid;
}

// The tests follow one console, in order.
describe("the pause process", () => {
  it("refuses a session as soon as it is signed out, or its member is removed", async () => {
    const [left, removed] = [
      await signInRemotely(app.url, undefined, second),
      await signInRemotely(app.url, undefined, third),
    ];
    const stop = async (api: RemoteApi) => (await api.call("DELETE", "/api/emergency/press")).status;
    expect([await stop(left), await stop(removed)]).toEqual([204, 204]);
    await admin.ok("DELETE", `/api/members/${(await removed.get("/api/me")).id}`);
    expect(await stop(removed)).toBe(401);

    const hang = await hangDatabase(seeded.dataDir);
    await left.ok("POST", "/api/auth/sign-out");
    expect(await stop(left)).toBe(401);
    hang.release();
    await eventually(async () => (await left.call("GET", "/api/me")).status).toBe(401);
  });

  it("checks the origin of a press", async () => {
    const foreign = remoteApi(app.url, { ...admin.credentials, origin: "http://127.0.0.1:1" });
    expect([(await press(foreign)).status, (await press(remoteApi(app.url))).status]).toEqual([403, 401]);
  });

  it("streams an oversized request to the app, brings back its refusal, and keeps the connection usable", async () => {
    for (const megabytes of [5, 5, 20]) {
      expect((await admin.call("PATCH", "/api/me", { name: "x".repeat(megabytes * 2 ** 20) })).status).toBe(413);
      await Promise.all([1, 2, 3].map(() => admin.get("/api/me")));
    }
  });

  it("serves the sign-in and emergency pages to a responder during a backup", async () => {
    const hang = await hangDatabase(seeded.dataDir);
    onTestFinished(hang.release);
    expect(await remoteApi(app.url).get("/sign-in")).toContain("A responder can still sign in");
    const responder = await signInRemotely(app.url, undefined, second);
    expect(await responder.get("/emergency")).toContain("on every chain");
    hang.release();
    await eventually(async () => (await responder.call("GET", "/api/me")).body.name).toBe(second.label);
  });

  it("signs a responder in once, pauses and alerts with the app frozen, and audits it all afterwards", async () => {
    const [used, proof] = [await proofOf(second), await proofOf(second)];
    const early = remoteApi(app.url, { cookie: (await present(used)).headers.get("set-cookie")!.split(";")[0]! });
    await eventually(async () => (await early.call("GET", "/api/me")).status).toBe(200);
    const signIns = (await audited("session.started")).length;
    const pid = signalApp("SIGSTOP");
    onTestFinished(() => void process.kill(pid, "SIGCONT"));

    const answers = await Promise.all([present(proof), present(proof), present(used)]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 401, 401]);
    const { headers, body } = answers.find(({ status }) => status === 200)!;
    expect(body).toMatchObject({ member: { name: second.label }, database: false });
    const responder = remoteApi(app.url, { cookie: headers.get("set-cookie")!.split(";")[0]! });
    const stranger = present(await proofOf(deployer));
    const health = Promise.all(["", "?database=optional"].map((query) => admin.call("GET", `/api/health${query}`)));

    expect((await press(responder)).status).toBe(200);
    await eventually(async () => (await chains(responder)).map(({ state }: any) => state)).toEqual(
      Array(3).fill("paused"),
    );
    expect(await readManager(sandbox.evm[0]!, "isPaused")).toBe(true);
    await eventually(() => told(PRESSED)).toHaveLength(1);
    expect((await health).map(({ status }) => status)).toEqual([503, 200]);
    await eventually(() => told("database is failing")).toHaveLength(1);
    expect(app.output()).toContain("The emergency pause was pressed");

    process.kill(pid, "SIGCONT");
    expect((await stranger).status).toBeGreaterThan(400);
    await eventually(() => audited("emergency.paused")).toHaveLength(3);
    expect(await audited("emergency.pressed")).toMatchObject([{ actor: { name: second.label } }]);
    expect(await audited("session.started")).toHaveLength(signIns + 1);
    expect((await present(proof)).status).toBe(401);
  });

  it("sends later alerts past a receiver that hangs, and the pause's alert no second time", async () => {
    let connections = 0;
    let open = 0;
    const hanging = createServer((socket) => {
      [connections, open] = [connections + 1, open + 1];
      socket
        .resume()
        .on("error", () => {})
        .on("close", () => open--);
      onHanging.push(() => socket.destroy());
    });
    const onHanging: (() => void)[] = [];
    await once(hanging.listen(0, "127.0.0.1"), "listening");
    const { id } = await addChannel(`http://127.0.0.1:${(hanging.address() as AddressInfo).port}/`, [
      "signature-wanted",
    ]);
    onTestFinished(async () => {
      await admin.ok("DELETE", `/api/alert-channels/${id}`);
      hanging.close();
      for (const end of onHanging) end();
    });

    const details = { title: "Retune", reason: "A test." };
    const { proposal } = await admin.ok("POST", "/api/tokens/demo/proposals", details);
    await eventually(() => connections).toBe(1);
    await admin.ok("POST", `/api/proposals/${proposal.id}/cancel`, { reason: "Again." });
    await admin.ok("POST", "/api/tokens/demo/proposals", { ...details, title: "Second try" });
    await eventually(() => told("Second try")).toHaveLength(1);
    // It is sent nothing while a request waits. A slow run may see that one time out, and be tried again.
    expect(open).toBeLessThanOrEqual(1);
    expect(told(PRESSED)).toHaveLength(1);
    expect(mail.taken.filter(({ text }) => text.includes(`Subject: ${PRESSED}`))).toHaveLength(1);
  });

  it("starts the app again when it dies", async () => {
    const pid = signalApp("SIGKILL");
    expect(await chains()).toHaveLength(3);
    await eventually(async () => (await admin.call("GET", "/api/me")).status).toBe(200);
    expect(appPidOf(app.child.pid!)).not.toBe(pid);
  });

  it("follows a pause through a second press and a restart, and sends it again when it is undone", async () => {
    const [sepolia] = sandbox.evm;
    const shown = async () => (await chains())[0];
    await press(admin);
    await eventually(shown).toMatchObject({
      state: "paused",
      press: { by: expect.stringContaining(first.label), status: "paused", following: true },
    });
    expect(await app.stop()).toBe(0);
    expect(app.output()).not.toContain("Stopping with work unfinished");
    await start();

    await sepolia.client.revert({ id: beforePause });
    await sepolia.client.mine({ blocks: 5 });
    await eventually(shown).toMatchObject({
      state: "paused",
      press: { status: "paused", undoneAt: expect.any(Number) },
    });
    expect(await readManager(sepolia, "isPaused")).toBe(true);
    await eventually(() => told("pause was undone for DEMO on Sepolia")).toHaveLength(1);
    await eventually(() => audited("emergency.paused")).toHaveLength(4);
    expect(await audited("emergency.undone")).toMatchObject([{ chain: "Sepolia", transactionId: expect.any(String) }]);
    expect(app.output()).toContain("An emergency pause was undone or disputed, and is being sent again");
    expect(await admin.get("/emergency")).toContain("The pause was undone by a reorganisation");
    await sepolia.client.mine({ blocks: 70 });
    await eventually(shown).toMatchObject({ press: { status: "paused", following: false } });
  });

  it("ends on SIGTERM with the app frozen, and takes the app with it when it is killed", async () => {
    const pid = signalApp("SIGSTOP");
    expect(await app.stop()).toBe(0);
    expect(app.output()).toContain("Stopping with work unfinished");
    expect(() => process.kill(pid, 0)).toThrow("ESRCH");

    await start();
    await app.stop("SIGKILL");
    await eventually(async () =>
      (await requestLiveBackup(seeded.dataDir))?.on("error", () => {}).destroy(),
    ).toBeUndefined();
  });
});

import { createHmac } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import tls from "node:tls";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { faultOf } from "@/app/_lib/health";
import { allClear, type Alert } from "@/lib/alerts/alert";
import { deliverAlerts } from "@/lib/alerts/deliver";
import { resolveEnded } from "@/lib/alerts/endings";
import { alertsFromAudit } from "@/lib/alerts/from-audit";
import { raiseAlert } from "@/lib/alerts/queue";
import { readChannelsFile, sendToChannels } from "@/lib/alerts/standalone";
import { heartbeatJob } from "@/lib/alerts/stored-heartbeat";
import { appendAudit } from "@/lib/audit";
import type { Db } from "@/lib/db";
import { writeEntry } from "@/lib/pause/journal";
import { BOT_TOKEN, CHATS, ROUTING_KEY, startReceiver, type Receiver } from "../support/alert-receiver";
import { testApi } from "../support/api";
import { testDb } from "../support/db";
import { certificate, LOGIN, startMailServer } from "../support/mail-server";
import { testApp, testPause } from "../support/pause";

const PATH = "/api/alert-channels";
const HOSTILE = "@everyone <b>bold</b> & <a href='https://example.com'>here</a>\r\nBcc: x@example.com \u202e";
const PATIENTLY = { timeout: 30_000 };
const actor = { type: "system" } as const;
let db: Db, receiver: Receiver, admin: Awaited<ReturnType<ReturnType<typeof testApi>["as"]>>;
let mail: Awaited<ReturnType<typeof startMailServer>>;

beforeAll(async () => {
  [db, mail] = await Promise.all([testDb(), startMailServer()]);
  admin = await testApi(db).as("admin");
  await db.token.create({ data: { slug: "demo", name: "DEMO", network: "Testnet" } });
});
afterAll(() => Promise.all([db.close(), mail.stop()]));
beforeEach(async () => {
  receiver = await startReceiver();
  await db.alertChannel.deleteMany();
  mail.taken.length = 0;
});
afterEach(async () => {
  vi.restoreAllMocks();
  await receiver.stop();
});

/** Every channel here names a server of this file's own, in place of its service's. */
const channelOf = (kind: "pagerduty" | "telegram" | "email", fields: object = {}) => ({
  ...{ name: kind, kind },
  ...{
    pagerduty: { url: `${receiver.url}/pagerduty/v2/enqueue`, routingKey: ROUTING_KEY },
    telegram: { url: `${receiver.url}/telegram`, botToken: BOT_TOKEN, chatId: CHATS.supergroup },
    email: { url: mail.url(), from: "alerts@example.com", to: "one@example.com, two@example.com" },
  }[kind],
  ...fields,
});
const add = async (...args: Parameters<typeof channelOf>) => (await admin.post(PATH, channelOf(...args))).body;
const testError = async (id: string) => (await admin.post(`${PATH}/${id}/test`)).body?.errors[0].message;
const alertOf = (key: string, fields: Partial<Alert> = {}): Alert => ({
  ...{ key, causes: ["tripwire"], title: key, lines: ["A line"], path: "/emergency", ...fields },
});
const raise = (...args: Parameters<typeof alertOf>) => raiseAlert(db, alertOf(...args));
const deliverIn = (seconds: number) => deliverAlerts(db, () => Date.now() + seconds * 1000);
const statuses = async () => (await admin.get(PATH)).body.deliveries.map(({ status }: any) => status);

/** The summaries of the incidents that are open, once the console's jobs have run some seconds from now. */
async function openIn(seconds = 60) {
  await alertsFromAudit(db);
  await deliverIn(seconds);
  await resolveEnded(db, Date.now() + seconds * 1000);
  await deliverIn(seconds);
  return [...receiver.incidents.values()].map(({ summary }) => summary);
}

describe("PagerDuty", () => {
  it("opens one incident an alert, however large, and resolves it by its key", async () => {
    await add("pagerduty");
    const huge = { title: "😀".repeat(5000), lines: Array(2000).fill("é".repeat(2000)), token: "demo", chain: "Base" };
    await raise("huge", huge);
    await raise("drill", { drill: true, severity: "warning" });
    await deliverIn(0);
    expect([...receiver.incidents.values()]).toMatchObject([
      { severity: "critical", class: "tripwire", group: "demo", component: "Base", source: "127.0.0.1:3000" },
      { severity: "warning", summary: "[Drill] drill" },
    ]);
    await raiseAlert(db, allClear({ key: "huge", causes: ["tripwire"], path: "/" }, { title: "Over" }));
    expect(await openIn()).toEqual(["[Drill] drill"]);
  });

  it("rings for a test or a drill, and resolves it after ten minutes", async () => {
    const { id } = await add("pagerduty");
    expect(await testError(id)).toBeUndefined();
    await raise("drill", { drill: true });
    await raise("real");
    expect(await openIn(500)).toHaveLength(3);
    expect(await openIn(700)).toEqual(["real"]);
  });

  it("pages a press as critical, and resolves it once every chain is unpaused or dismissed", async () => {
    await add("pagerduty");
    const at = new Date().toISOString();
    const press = { at, actor, token: "demo", name: "DEMO", pressIds: ["p"] };
    const chains = ["Sepolia", "Solana"] as const;
    await db.chainReading.createMany({ data: chains.map((chain) => ({ tokenSlug: "demo", chain })) });
    await writeEntry(db, { ...press, version: 1, type: "pressed", pressId: "p", chains: [...chains], whole: true });
    expect(await openIn()).toEqual(["Emergency pause pressed for DEMO"]);
    expect(receiver.taken[0].body.payload.severity).toBe("critical");

    const ended = { ...press, version: 1, type: "ended", transactionId: null } as const;
    await writeEntry(db, { ...ended, chain: "Sepolia", outcome: "paused" });
    await writeEntry(db, { ...ended, chain: "Solana", outcome: "stopped" });
    await writeEntry(db, { ...press, version: 3, type: "dismissed", chain: "Solana" });
    expect(await openIn()).toHaveLength(1);
    await db.chainReading.updateMany({ where: { chain: "Sepolia" }, data: { unpausedAt: new Date(Date.now() + 1) } });
    expect([await openIn(), await openIn(), receiver.taken.length]).toEqual([[], [], 2]);
  });

  it("resolves a pause that is ready again, and pages anew when it is not", async () => {
    await add("pagerduty");
    const drilled = async (kind: string) => {
      await db.$transaction((tx) => appendAudit(tx, { actor, kind, token: "demo", chain: "Base", summary: kind }));
      return (await openIn()).length;
    };
    const kinds = ["emergency.not-ready", "emergency.ready", "emergency.not-ready"];
    expect([await drilled(kinds[0]), await drilled(kinds[1]), await drilled(kinds[2])]).toEqual([1, 0, 1]);
  });

  it("resolves an outage once the database is back, and what concerns a token that is removed", async () => {
    await add("pagerduty");
    await add("telegram");
    await db.token.create({ data: { slug: "gone", name: "GONE", network: "Testnet", removedAt: new Date() } });
    await raise("outage", { until: { type: "database-back", host: hostname() } });
    await raise("gone", { token: "gone" });
    expect([await openIn(1), await openIn()]).toEqual([["outage", "gone"], []]);
    expect(receiver.taken.filter(({ path }) => path.startsWith("/telegram"))).toHaveLength(2);
  });

  it("is left with no open incident by an all-clear that overtook its alert", async () => {
    await add("pagerduty");
    await raise("slow");
    receiver.answerNext({ status: 500 });
    await deliverIn(0);
    await raiseAlert(db, allClear(alertOf("slow"), { title: "Over" }));
    for (const seconds of [1, 2, 3, 4]) await deliverIn(seconds);
    expect(receiver.taken.map(({ body }) => body.event_action)).toEqual(["resolve", "trigger", "resolve"]);
  });

  it("waits after a 429, repeats nothing after a 400, and gets it once its key is put right", async () => {
    const { id } = await add("pagerduty", { routingKey: "0".repeat(32) });
    await raise("trip");
    receiver.answerNext({ status: 429, body: { status: "throttle event" } });
    for (const seconds of [0, 20]) await deliverIn(seconds);
    expect(receiver.refused).toHaveLength(1);
    for (const seconds of [31, 3600]) await deliverIn(seconds);
    expect([receiver.refused.length, await statuses()]).toEqual([2, ["failed"]]);
    expect(await testError(id)).toContain("Check the Integration Key");
    await admin.put(`${PATH}/${id}`, { name: "Pager", routingKey: ROUTING_KEY });
    expect(await openIn(3600)).toEqual(["trip"]);
  });

  it("takes only what needs someone now, and no 200 for an answer", async () => {
    expect((await add("pagerduty", { causes: ["pause", "signature-wanted"] })).errors).toMatchObject([
      { path: "causes", message: expect.stringContaining("Send signature-wanted to another channel") },
    ]);
    const { id } = await add("pagerduty");
    await raise("paused as proposed", { causes: ["pause"], severity: "info" });
    expect(await openIn()).toEqual([]);
    receiver.answerNext({ status: 200 });
    expect(await testError(id)).toContain("check the address");
  });
});

describe("Telegram", () => {
  it("gets users' text as no markup, and cut to fit", async () => {
    await add("telegram");
    await raise("a", { title: HOSTILE, lines: [HOSTILE] });
    await raise("b", { title: "&".repeat(5000), lines: ["😀".repeat(5000), ...Array(900).fill("One more line")] });
    await deliverIn(0);
    const [hostile, long] = receiver.taken.map(({ body }) => body.text);
    const [title, line, link] = hostile.split("\n");
    expect([title, link]).toEqual([`<b>${line}</b>`, "http://127.0.0.1:3000/emergency"]);
    expect(line).not.toMatch(/[<>\u202e]|@\w|:\/\/|\.com/);
    expect(long).toMatch(/…and \d+ more/);
  });

  it("is not asked again sooner than its retry_after", async () => {
    await add("telegram");
    await raise("a");
    receiver.answerNext({ status: 429, body: { ok: false, error_code: 429, parameters: { retry_after: 100 } } });
    for (const seconds of [0, 90]) await deliverIn(seconds);
    expect(receiver.taken).toEqual([]);
    await deliverIn(110);
    expect(receiver.taken).toHaveLength(1);
  });

  it("follows a group that has become a supergroup, and says what to do about the rest", async () => {
    const errorWith = async (fields: object) => testError((await add("telegram", fields)).id);
    expect(await errorWith({ chatId: Number(CHATS.oldGroup) })).toBeUndefined();
    expect(receiver.taken).toMatchObject([{ body: { chat_id: CHATS.supergroup } }]);
    expect(await errorWith({ chatId: "42" })).toContain("Check the chat id");
    expect(await errorWith({ botToken: `1:${"a".repeat(35)}` })).toContain("token is wrong");
  });
});

describe("email", () => {
  function trustTheServer() {
    const connect = tls.connect;
    vi.spyOn(tls, "connect").mockImplementation(((options: object, done: () => void) =>
      connect({ ...options, ca: certificate.cert }, done)) as never);
  }
  async function serverWith(options: object) {
    const server = await startMailServer(options);
    onTestFinished(async () => void (await server.stop()));
    return server;
  }

  it("is retried under one Message-ID, and users' text adds no header", async () => {
    await add("email");
    await raise("a", { title: HOSTILE });
    mail.refuseNext(451);
    await deliverIn(0);
    expect((await admin.get(PATH)).body.channels[0].latest.error).toBe("The mail server answered 451.");
    await deliverIn(6);
    expect(mail.taken).toMatchObject([{ to: ["one@example.com", "two@example.com"] }]);
    const [headers, body] = mail.taken[0].text.split("\r\n\r\n", 2);
    expect(headers).toMatch(/^Message-ID: <msg_\w{32}@example.com>/m);
    expect([/^Bcc/m.test(headers), body]).toEqual([false, expect.stringContaining("A line")]);
  });

  it.each([
    ["smtps", "", { secure: true }],
    ["smtp", "?starttls=on", {}],
  ])("goes over %s%s, to a trusted certificate alone", async (scheme, query, options) => {
    const server = await serverWith(options);
    const { id } = await add("email", { url: server.url(scheme) + query });
    expect([await testError(id), server.logins]).toEqual([expect.stringContaining("certificate"), []]);
    trustTheServer();
    expect([await testError(id), server.taken]).toMatchObject([undefined, [{ secure: true }]]);
  });

  it("gives no password to a server that lacks STARTTLS", async () => {
    const server = await serverWith({ disabledCommands: ["STARTTLS"] });
    const { id } = await add("email", { url: `${server.url()}?starttls=on` });
    expect([await testError(id), server.logins]).toEqual([expect.stringContaining("STARTTLS"), []]);
  });

  it("says what to do in its own words, and does not repeat what some recipients have had", async () => {
    const errorWith = async (fields: object) => testError((await add("email", fields)).id);
    expect(await errorWith({ url: mail.url("smtp", "wrong") })).toBe(
      "The mail server answered 535. Check the user name and the password.",
    );
    expect(await errorWith({ to: ["nobody@example.com"] })).toContain("Check the recipients");
    const closed = await startMailServer();
    await closed.stop();
    expect(await errorWith({ url: closed.url() })).toContain("ECONNREFUSED");

    await db.alertChannel.deleteMany();
    await add("email", { to: ["nobody@example.com", "one@example.com"] });
    await raise("a");
    for (const seconds of [0, 3600]) await deliverIn(seconds);
    expect(mail.taken).toMatchObject([{ to: ["one@example.com"] }]);
    expect((await admin.get(PATH)).body.channels[0].latest.error).toContain("refused 1 of the 2 recipients");
  });
});

describe("each kind", () => {
  const KINDS = ["pagerduty", "telegram", "email"] as const;

  it("names every field that is wrong", async () => {
    const paths = async (...args: Parameters<typeof add>) => (await add(...args)).errors.map(({ path }: any) => path);
    expect(await paths("pagerduty", { routingKey: "short", url: "events" })).toEqual(["routingKey", "url"]);
    expect(await paths("telegram", { botToken: undefined, chatId: "my chat" })).toEqual(["botToken", "chatId"]);
    expect(await paths("email", { url: receiver.url, from: "A <a@b.c>", to: "a@b.c d" })).toEqual([
      ...["url", "from", "to.1"],
    ]);
    for (const url of [`${mail.url()}?sendmail=true`, mail.url().replace("%23", "%")]) {
      expect(await paths("email", { url })).toEqual(["url"]);
    }
  });

  it("keeps its secrets through an edit, shows none, and takes none to a new address", async () => {
    const [pager, chat, mailbox] = [await add(KINDS[0]), await add(KINDS[1]), await add(KINDS[2])];
    const edit = async ({ id }: any, fields: object) => admin.put(`${PATH}/${id}`, { name: "Renamed", ...fields });
    const url = `${receiver.url}/elsewhere`;
    expect((await edit(pager, { url })).body.errors).toMatchObject([{ path: "routingKey" }]);
    expect((await edit(chat, { url })).body.errors).toMatchObject([{ path: "botToken" }]);
    await edit(mailbox, { to: ["three@example.com"] });
    for (const { id } of [pager, chat, mailbox]) expect(await testError(id)).toBeUndefined();
    expect(mail.taken).toMatchObject([{ to: ["three@example.com"] }]);

    const listed = await admin.get(PATH);
    expect(listed.body.channels.map(({ fields }: any) => fields)).toEqual([
      ...[{}, { chatId: CHATS.supergroup }, { from: "alerts@example.com", to: ["three@example.com"] }],
    ]);
    const stored = JSON.stringify([await db.alertChannel.findMany(), await db.alertDelivery.findMany()]);
    const everything = listed.text + (await admin.get("/api/audit/export")).text + stored;
    for (const secret of [ROUTING_KEY, BOT_TOKEN, encodeURIComponent(LOGIN.password), receiver.url]) {
      expect(everything).not.toContain(secret);
    }
  });

  it("is reached by the pause process with no database, and not again once that is back", async () => {
    for (const kind of KINDS) await add(kind);
    const pause = testPause(db);
    pause.outage = () => Promise.reject(new Error("The database is down."));
    onTestFinished(() => void (pause.outage = null));
    await pause.host.link.alert(alertOf("trip"));
    const counts = () => [receiver.taken.length, mail.taken.length];
    await expect.poll(counts, PATIENTLY).toEqual([2, 1]);
    pause.outage = null;
    await expect.poll(() => pause.host.flush().then(statuses), PATIENTLY).toEqual(["sent", "sent", "sent"]);
    await raise("trip");
    await deliverIn(3600);
    expect(counts()).toEqual([2, 1]);
  });
});

describe("channels in a file", () => {
  function read(file: unknown) {
    const folder = mkdtempSync(join(tmpdir(), "ntt-console-alerts-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(
      join(folder, "alerts.json"),
      typeof file === "string" || Buffer.isBuffer(file) ? file : JSON.stringify(file),
    );
    return readChannelsFile(join(folder, "alerts.json"));
  }

  it("are sent what they ask for, signed where they have a secret", async () => {
    const key = Buffer.alloc(32, 7);
    const channels = read({
      channels: [
        channelOf("email"),
        channelOf("telegram", { causes: ["capacity-low"] }),
        { kind: "webhook", url: receiver.url, secret: `whsec_${key.toString("base64")}` },
      ],
    });
    expect(await sendToChannels(channels, alertOf("trip"))).toEqual([
      { channel: "email", error: null },
      { channel: "webhook 3", error: null },
    ]);
    const [{ headers, text, body }] = receiver.taken;
    const mac = createHmac("sha256", key).update(`${headers["webhook-id"]}.${headers["webhook-timestamp"]}.${text}`);
    expect([headers["webhook-signature"], body.data.url]).toEqual([`v1,${mac.digest("base64")}`, null]);
  });

  it("are retried until they are stopped, with an all-clear behind its alert", async () => {
    const channels = read([channelOf("pagerduty")]);
    const waits: number[] = [];
    const wait = async (ms: number) => waits.push(ms);
    receiver.answerNext({ status: 500 }, { status: 429 });
    const alerts = [alertOf("trip"), allClear(alertOf("trip"), { title: "Over" })];
    await Promise.all(alerts.map((alert) => sendToChannels(channels, alert, { wait })));
    expect([waits, receiver.taken.map(({ body }) => body.event_action)]).toEqual([
      [5000, 30_000],
      ["trigger", "resolve"],
    ]);
    receiver.answerNext({ status: 503 });
    expect(await sendToChannels(channels, alertOf("late"), { signal: AbortSignal.abort() })).toMatchObject([
      { error: "The receiver answered HTTP 503." },
    ]);
  });

  it("resolve a drill at the pager after ten minutes, or on being stopped, and leave the real thing open", async () => {
    const channels = read([channelOf("pagerduty"), channelOf("telegram")]);
    const [stop, wait] = [new AbortController(), vi.fn(async (_: number) => undefined)];
    const open = () => [...receiver.incidents.values()].map(({ summary }) => summary);
    const drill = sendToChannels(channels, alertOf("trip", { drill: true }), { signal: stop.signal });
    await sendToChannels(channels, alertOf("trip"));
    await expect.poll(() => open().sort(), PATIENTLY).toEqual(["[Drill] trip", "trip"]);
    stop.abort();
    await drill;
    expect(open()).toEqual(["trip"]);
    await sendToChannels(channels, alertOf("again", { drill: true }), { wait });
    expect([open(), wait.mock.calls.map(([ms]) => ms)]).toEqual([["trip"], [600_000]]);
  });

  it("say on every kind how urgent an alert is, and what is a drill or an all-clear", async () => {
    const chats = ["slack", "discord", "webhook"].map((kind) => ({ kind, url: `${receiver.url}/${kind}` }));
    const channels = read([...chats, channelOf("telegram"), channelOf("email")]);
    const sent = async (alert: Alert) => {
      await sendToChannels(channels, alert);
      const taken = receiver.taken.splice(0);
      const others = [...taken.filter(({ path }) => path !== "/webhook"), ...mail.taken.splice(0)];
      return { hook: taken.find(({ path }) => path === "/webhook")!.body, texts: others.map(({ text }) => text) };
    };
    const each = (pattern: RegExp) => Array(4).fill(expect.stringMatching(pattern));
    const alert = alertOf("trip 1", { condition: "trip", severity: "warning" });
    const first = await sent(alert);
    expect(first).toMatchObject({ hook: { severity: "warning" }, texts: each(/Warning/) });
    const { condition } = first.hook;
    expect(await sent(allClear(alert, { title: "Over" }))).toMatchObject({
      hook: { resolved: true, condition },
      texts: each(/All clear/),
    });
    const drill = await sent({ ...alert, drill: true });
    expect(drill).toMatchObject({ hook: { drill: true }, texts: each(/\[Drill.*Only a drill/s) });
    expect(drill.hook.condition).not.toBe(condition);
  });

  it("may be UTF-16, with comments and trailing commas", () => {
    const text = `\ufeff// On call\r\n[${JSON.stringify(channelOf("pagerduty"))},]`;
    expect(read(Buffer.from(text, "utf16le"))).toMatchObject([{ target: { routingKey: ROUTING_KEY } }]);
  });

  it("are refused field by field, and never quoted", () => {
    const wrong = [channelOf("pagerduty", { routingKey: 1 }), { kind: "pager" }, channelOf("email", { form: "" }), 7];
    expect(() => read(wrong)).toThrow(
      /^channels\[0].routingKey: Give the 32.*\nchannels\[1].kind: .*\nchannels\[2].form: Email has no.*\nchannels\[3]: /,
    );
    expect(() => read(`{ "routingKey": ${ROUTING_KEY}`)).toThrow(
      /^[^"]* line 1, column 17: [^"\d]*\(in .*alerts.json\)$/,
    );
    expect(() => read('[{ "kind": "slack", "kind": "email" }]')).toThrow("0.kind: This key appears again");
    expect(() => read({})).toThrow("lists no channel");
  });
});

describe("the heartbeat", () => {
  const HEARTBEAT = "/api/heartbeat";
  const set = async (fields: object = {}) =>
    (await admin.put(HEARTBEAT, { url: `${receiver.url}/s3cret-ping`, ...fields })).body;
  const shown = async () => (await admin.get(HEARTBEAT)).body.heartbeat;
  afterEach(async () => void (await admin.delete(HEARTBEAT)));

  /** Starts the job, and gives a function that runs it some seconds after that and counts the requests so far. */
  function startJob() {
    const start = Date.now();
    let now = start;
    const job = heartbeatJob(
      () => faultOf(testApp(db)),
      () => now,
    );
    return async (...times: number[]) => {
      for (const seconds of times) {
        now = start + seconds * 1000;
        await job.run(db);
      }
      return receiver.taken.length;
    };
  }

  it("is sent when it is set, then at its interval, and soon again after a failure", async () => {
    expect(await set({ everySeconds: 120 })).toMatchObject({ heartbeat: { sentAt: expect.any(String), error: null } });
    const at = startJob();
    expect([await at(0, 100), await at(121, 125, 200)]).toEqual([1, 2]);
    receiver.answerNext({ status: 503 });
    expect([await at(242, 250), await at(258)]).toEqual([2, 3]);
    expect(await shown()).toMatchObject({ failedAt: expect.any(String), error: "The receiver answered HTTP 503." });
    await admin.delete(HEARTBEAT);
    expect([await at(1000), await shown()]).toEqual([3, null]);
  });

  it("is not sent by a console that has only just started", async () => {
    await set();
    await db.heartbeat.updateMany({ data: { sentAt: new Date(0) } });
    const at = startJob();
    expect([await at(0, 59), await at(60)]).toEqual([1, 2]);
  });

  it("is withheld while the console could not watch, pause or alert", async () => {
    await set();
    const app = testApp(db);
    const refusal = async () => (await admin.post(`${HEARTBEAT}/test`)).body?.errors[0].message;
    for (let i = 0; i < 3; i++) await app.watcherHealth.track("poll", Promise.reject(new Error())).catch(() => null);
    expect(await refusal()).toBe("Withheld. The watcher is failing.");
    await app.watcherHealth.track("poll", Promise.resolve());
    vi.spyOn(app.pause, "sync").mockRejectedValueOnce(new Error());
    expect(await refusal()).toBe("Withheld. The pause process does not answer.");

    await add("telegram", { chatId: "42" });
    await raise("unheard");
    await deliverIn(0);
    await db.alertDelivery.updateMany({ data: { createdAt: new Date(Date.now() - 301_000) } });
    expect(await refusal()).toBe("Withheld. No alert channel can be reached.");
    expect(receiver.taken).toHaveLength(1);
    await add("email");
    expect([await refusal(), receiver.taken.length]).toEqual([undefined, 2]);
  });

  it("refuses bad input, keeps its address through an edit, and never shows it", async () => {
    const { errors } = await set({ url: "ping", everySeconds: 1 });
    expect(errors).toMatchObject([{ path: "url" }, { path: "everySeconds" }]);
    expect((await set({ url: undefined })).errors).toMatchObject([{ path: "url" }]);
    await set();
    expect(await set({ url: undefined, everySeconds: 30 })).toMatchObject({ heartbeat: { everySeconds: 30 } });
    expect(receiver.taken.map(({ path }) => path)).toEqual(["/s3cret-ping", "/s3cret-ping"]);
    const audit = (await admin.get("/api/audit/export")).text;
    expect(audit).toContain("Set the heartbeat to every 30 seconds");
    expect(JSON.stringify([audit, await shown(), await db.heartbeat.findMany()])).not.toContain("s3cret");
  });
});

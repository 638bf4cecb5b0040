import { createHmac } from "node:crypto";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { appendAudit } from "@/lib/audit";
import type { Db } from "@/lib/db";
import { CAUSE_NAMES, type Alert } from "@/lib/alerts/alert";
import { deliverAlerts } from "@/lib/alerts/deliver";
import { alertsFromAudit } from "@/lib/alerts/from-audit";
import { raiseAlert } from "@/lib/alerts/queue";
import { signedHeaders } from "@/lib/alerts/signature";
import { startReceiver, type Receiver } from "../support/alert-receiver";
import { testApi } from "../support/api";
import { testDb } from "../support/db";

const PATH = "/api/alert-channels";
const HOSTILE =
  "@everyone <!channel> <@123> <@&4> *bold* `code` [here](https://example.com) www.example.com\n# Big \u202e";
let db: Db, receiver: Receiver, admin: Awaited<ReturnType<ReturnType<typeof testApi>["as"]>>;

beforeAll(async () => {
  [db, receiver] = await Promise.all([testDb(), startReceiver()]);
  admin = await testApi(db).as("admin");
});
afterAll(() => Promise.all([db.close(), receiver.stop()]));
beforeEach(async () => {
  await db.alertChannel.deleteMany();
  receiver.taken.length = receiver.refused.length = 0;
});

async function add(kind: string, fields: object = {}) {
  const url = `${receiver.url}/${kind}/s3cret-path`;
  return (await admin.post(PATH, { name: kind, kind, url, causes: CAUSE_NAMES, ...fields })).body;
}

const raise = (key: string, fields: Partial<Alert> = {}) =>
  raiseAlert(db, { key, causes: ["pause"], title: key, lines: ["A line"], path: "/emergency", ...fields });
const deliverIn = (seconds: number) => deliverAlerts(db, () => Date.now() + seconds * 1000);
const titles = () => receiver.taken.map(({ body }) => body.data.title);

describe("a signed webhook", () => {
  it("signs as the Standard Webhooks specification's example does", () => {
    const message = { id: "msg_p5jXN8AQM9LWM0D4loKWxJek", body: '{"test": 2432232314}', now: 1614265330_000 };
    const headers = signedHeaders("whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", message);
    expect(headers["webhook-signature"]).toBe("v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
  });

  it("can be checked with the secret that was shown", async () => {
    const { secret } = await add("webhook");
    await raise("Paused é", { token: "demo", chain: "Solana" });
    await deliverAlerts(db);
    const [{ headers, text, body }] = receiver.taken;
    const mac = createHmac("sha256", Buffer.from(secret.slice(6), "base64"));
    mac.update(`${headers["webhook-id"]}.${headers["webhook-timestamp"]}.${text}`);
    expect(headers["webhook-signature"]).toBe(`v1,${mac.digest("base64")}`);
    expect(body).toMatchObject({ version: 1, id: headers["webhook-id"], type: "pause", data: { token: "demo" } });
  });
});

describe("users' text", () => {
  it("is neither a mention nor markup in Slack", async () => {
    await add("slack");
    await raise("a", { title: HOSTILE, lines: [HOSTILE] });
    await deliverAlerts(db);
    const [{ body }] = receiver.taken;
    const [title, lines, link] = body.blocks;
    expect([body.mrkdwn, title.text.type, lines.text.type]).toEqual([false, "plain_text", "plain_text"]);
    for (const text of [body.text, title.text.text, lines.text.text])
      expect(text).not.toMatch(/[<>\n\u202e]|@\w|:\/\/|\.com/);
    expect(link.elements[0].text).toBe("<http://127.0.0.1:3000/emergency|Open in NTT Console>");
  });

  it("is neither a mention nor markup in Discord", async () => {
    await add("discord");
    await raise("a", { title: HOSTILE, lines: [HOSTILE] });
    await deliverAlerts(db);
    const [{ body, path }] = receiver.taken;
    expect([body.allowed_mentions, path]).toEqual([{ parse: [] }, "/discord/s3cret-path?wait=true"]);
    const [title, line, link, time, ...rest] = body.content.split("\n");
    expect([title, link, rest]).toEqual([`**${line}**`, "<http://127.0.0.1:3000/emergency>", []]);
    expect(time).toMatch(/^Critical · [\d :-]+ UTC$/);
    expect(line.replace(/\\./g, "")).not.toMatch(/[*`<>[\]#]|@\w|:\/\/|\.com/);
  });

  it("is cut to what each service takes, and says how much is left out", async () => {
    await Promise.all([add("slack"), add("discord")]);
    await raise("a", { title: "<".repeat(5000), lines: ["*&".repeat(5000), ...Array(500).fill("One more line")] });
    await deliverAlerts(db);
    expect(receiver.taken.map(({ text }) => /…and \d+ more/.test(text))).toEqual([true, true]);
  });
});

describe("delivery", () => {
  it("says when it happened, however late it arrives", async () => {
    await Promise.all([add("slack"), add("discord"), add("webhook")]);
    await raise("a", { at: "2030-01-31T12:00:05.000Z" });
    await deliverIn(3600);
    expect(receiver.taken.map(({ text }) => /2030-01-31.12:00:05/.test(text))).toEqual([true, true, true]);
  });

  it.each(["test", "newer alert"])("of a backlog resumes as soon as a %s gets through", async (what) => {
    const { id } = await add("webhook");
    await raise("first");
    await raise("second");
    await db.alertDelivery.updateMany({ where: { key: "first" }, data: { attempts: 20 } });
    receiver.answerNext({ status: 500 });
    await deliverAlerts(db);
    if (what === "test") await admin.post(`${PATH}/${id}/test`);
    else await raise("newer").then(() => deliverAlerts(db));
    await deliverAlerts(db);
    expect(titles().slice(1)).toEqual(["first", "second"]);
  });

  it("is once for each cause, and only to the channels that ask for it", async () => {
    await add("webhook");
    await add("slack", { causes: ["capacity-low"] });
    await Promise.all([raise("one"), raise("one")]);
    await Promise.all([deliverAlerts(db), deliverAlerts(db)]);
    await raise("one");
    await deliverIn(3600);
    expect(titles()).toEqual(["one"]);
  });

  it("is retried in order under the same id, and no sooner than the receiver asks", async () => {
    await add("webhook");
    await raise("first");
    await raise("second");
    receiver.answerNext({ status: 500 }, { status: 429, headers: { "retry-after": "120" } });
    for (const seconds of [0, 1, 6, 100]) await deliverIn(seconds);
    expect([receiver.refused.length, titles()]).toEqual([2, []]);
    expect((await admin.get(PATH)).body.channels).toMatchObject([
      { queued: 2, latest: { error: "The receiver answered HTTP 429." } },
    ]);
    await deliverIn(130);
    expect(titles()).toEqual(["first", "second"]);
    expect(receiver.taken[0].headers["webhook-id"]).toBe(receiver.refused[0].headers["webhook-id"]);
  });

  it("goes on past a message that the receiver will not take, and gives that one up in the end", async () => {
    await add("webhook");
    await raise("bad");
    await db.alertDelivery.updateMany({ data: { attempts: 99 } });
    await raise("good");
    receiver.answerNext({ status: 400 });
    await deliverAlerts(db);
    expect((await admin.get(PATH)).body.deliveries).toMatchObject([
      { title: "good", status: "sent" },
      { title: "bad", status: "failed" },
    ]);
  });

  it("follows the audit log from the moment that a channel is added", async () => {
    const notReady = (summary: string) =>
      db.$transaction((tx) =>
        appendAudit(tx, { actor: { type: "system" }, kind: "emergency.not-ready", chain: "Solana", summary }),
      );
    await notReady("Before");
    await add("webhook");
    await notReady("The sender has no gas");
    await Promise.all([alertsFromAudit(db), alertsFromAudit(db)]);
    await deliverAlerts(db);
    expect(receiver.taken).toMatchObject([
      { body: { type: "pause-not-ready", data: { lines: ["The sender has no gas"] } } },
    ]);
  });
});

describe("a pause that is not ready", () => {
  const drilled = (kind: string) =>
    db.$transaction((tx) =>
      appendAudit(tx, { actor: { type: "system" }, kind, token: "demo", chain: "Base", summary: kind }),
    );
  async function told() {
    await alertsFromAudit(db);
    await deliverAlerts(db);
    return receiver.taken.splice(0).map(({ body }) => [body.data.title, body.resolved]);
  }

  it("gets an all-clear, which arming for the first time does not", async () => {
    await add("webhook", { causes: ["pause-not-ready"] });
    for (const kind of ["ready", "not-ready", "ready"]) await drilled(`emergency.${kind}`);
    expect(await told()).toEqual([
      ["The emergency pause is not ready on Base", undefined],
      ["The emergency pause is ready again on Base", true],
    ]);
  });

  it("is told once to a channel that asks for it only later", async () => {
    const drill = { tokenSlug: "demo", chain: "Base", manager: "m", result: "{}", basis: "", ranAt: new Date() };
    await db.pauseDrill.create({ data: { ...drill, verdict: "not-ready" } });
    await drilled("emergency.not-ready");
    const { id } = await add("webhook", { causes: ["pause"] });
    expect(await told()).toEqual([]);
    for (const name of ["One", "Two"]) await admin.put(`${PATH}/${id}`, { name, causes: ["pause-not-ready"] });
    expect(await told()).toEqual([["The emergency pause is not ready on Base", undefined]]);
    await db.pauseDrill.deleteMany();
  });
});

describe("channels", () => {
  it("are for admins alone", async () => {
    const proposer = await testApi(db).as("proposer");
    expect([(await proposer.get(PATH)).status, (await proposer.post(PATH, {})).status]).toEqual([403, 403]);
  });

  it("refuse what is no address, and say which field", async () => {
    for (const url of ["", "not an address", "ftp://127.0.0.1/"]) {
      expect((await add("slack", { url })).errors).toMatchObject([{ path: "url" }]);
    }
    expect((await add("slack", { causes: [] })).errors).toMatchObject([{ path: "causes" }]);
  });

  it("are tested at once, follow no redirect, and never give their address or secret away", async () => {
    const { id, secret } = await add("webhook");
    receiver.answerNext({ status: 302, headers: { location: `${receiver.url}/elsewhere` } });
    const failed = await admin.post(`${PATH}/${id}/test`);
    expect([failed.text, receiver.taken]).toEqual([expect.stringContaining("Redirects are not followed"), []]);
    await admin.put(`${PATH}/${id}`, { name: "Renamed", causes: ["pause"] });
    expect((await admin.post(`${PATH}/${id}/test`)).status).toBe(204);
    expect(receiver.taken).toMatchObject([{ path: "/webhook/s3cret-path", body: { type: "test" } }]);

    const shown = [failed, await admin.get(PATH), await admin.get("/api/audit/export")].map(({ text }) => text);
    const stored = JSON.stringify([await db.alertChannel.findMany(), await db.alertDelivery.findMany()]);
    for (const text of [...shown, stored]) {
      for (const hidden of ["s3cret-path", receiver.url, secret]) expect(text).not.toContain(hidden);
    }
  });
});

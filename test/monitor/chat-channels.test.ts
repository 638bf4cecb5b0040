import fc from "fast-check";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { CAUSE_NAMES, type Alert } from "@/lib/alerts/alert";
import { deliverAlerts } from "@/lib/alerts/deliver";
import { deliveryUrl } from "@/lib/alerts/kinds/discord";
import { deliverTo } from "@/lib/alerts/post";
import { raiseAlert } from "@/lib/alerts/queue";
import { sendTo } from "@/lib/alerts/send";
import type { Db } from "@/lib/db";
import { BOT_TOKEN, CHATS, startReceiver, type Receiver } from "../support/alert-receiver";
import { testApi } from "../support/api";
import { testDb } from "../support/db";

const PATH = "/api/alert-channels";
const KINDS = ["slack", "discord", "telegram"] as const;
let db: Db, receiver: Receiver, admin: Awaited<ReturnType<ReturnType<typeof testApi>["as"]>>;
let now = Date.now();
let channels = 0;

beforeAll(async () => {
  [db, receiver] = await Promise.all([testDb(), startReceiver({ clock: () => now })]);
  admin = await testApi(db).as("admin");
});
afterAll(() => Promise.all([db.close(), receiver.stop()]));
beforeEach(async () => {
  await db.alertChannel.deleteMany();
  receiver.taken.length = receiver.refused.length = 0;
  // Ahead of whatever the test raises.
  now = Date.now() + 3_600_000;
});

const newUrl = (kind: string) => `${receiver.url}/${kind}/${++channels}`;
const targetOf = (kind: string) => ({ url: newUrl(kind), botToken: BOT_TOKEN, chatId: CHATS.supergroup });
const add = async (kind: string) =>
  (await admin.post(PATH, { name: kind, kind, ...targetOf(kind), causes: CAUSE_NAMES })).body;
const alertOf = (title: string, lines: string[] = []): Alert => ({
  ...{ key: title, causes: ["pause"], title, lines, path: "/emergency" },
});

function deliverAfter(seconds: number) {
  now += seconds * 1000;
  return deliverAlerts(db, () => now);
}

describe.each(KINDS)("%s", (kind) => {
  it("takes whatever the console writes, and would refuse a longer message", async () => {
    const unit = fc.constantFrom("a", " ", "<", "&", "*", "@", ".co", "\n", "😀");
    const text = fc
      .tuple(fc.string({ unit, minLength: 1 }), fc.integer({ min: 1, max: 400 }))
      .map(([piece, times]) => piece.repeat(times));
    const origin = `https://${"a".repeat(253)}:65535`;
    await fc.assert(
      fc.asyncProperty(text, fc.array(text, { maxLength: 12 }), async (title, lines) => {
        const alert = { ...alertOf(title, lines), path: `/tokens/${"a".repeat(64)}/capacity` };
        expect(await sendTo({ id: "1", kind, target: targetOf(kind), origin }, alert, new Date())).toBeNull();
      }),
      { numRuns: 40 },
    );
    const long = "a".repeat(3001);
    const blocks = [{ type: "section", text: { text: long } }];
    const body = JSON.stringify({ content: long, blocks, chat_id: CHATS.supergroup, text: "a".repeat(4097) });
    expect(await deliverTo(`${newUrl(kind)}/bot${BOT_TOKEN}/sendMessage`, { body })).toMatchObject({ general: false });
  });

  it("gets a burst whole and in order, and is not asked again sooner than it says", async () => {
    await add(kind);
    const titles = Array.from({ length: 6 }, (_, i) => `Alert${i}`);
    for (const title of titles) await raiseAlert(db, alertOf(title));
    for (const seconds of [0, 6, 20, 5]) await deliverAfter(seconds);
    expect(receiver.taken.map(({ text }) => /Alert\d/.exec(text)?.[0])).toEqual(titles);
    expect(receiver.refused).toHaveLength(1);
  });
});

describe("a refusal", () => {
  it.each([
    ["slack", 400, "invalid_payload", "Check that the address is a Slack incoming webhook's"],
    ["slack", 403, "action_prohibited", "a workspace admin has restricted"],
    ["slack", 404, "no_service", "has not been revoked"],
    ["slack", 410, "channel_is_archived", "Unarchive the Slack channel"],
    ["slack", 500, "rollup_error", "HTTP 500"],
    ["discord", 400, { code: 220001, message: "Webhooks posted to forum channels must have a thread_id" }, "thread_id"],
    ["discord", 401, { code: 50027, message: "Invalid Webhook Token" }, "the address is whole"],
    ["discord", 404, { code: 10015, message: "Unknown Webhook" }, "The webhook was deleted"],
  ])("by %s with HTTP %i says what to do, and loses no alert", async (kind, status, body, advice) => {
    const { id } = await add(kind);
    receiver.answerNext({ status, body }, { status, body });
    expect((await admin.post(`${PATH}/${id}/test`)).body.errors[0].message).toContain(advice);
    await raiseAlert(db, alertOf("Paused"));
    await deliverAfter(0);
    expect((await admin.get(PATH)).body.channels).toMatchObject([
      { queued: 1, latest: { error: expect.stringContaining(advice) } },
    ]);
    await deliverAfter(15 * 60);
    expect(receiver.taken).toHaveLength(1);
  });

  it("of a deleted Discord webhook is not asked for again and again, which Discord bans", async () => {
    await add("discord");
    await raiseAlert(db, alertOf("Paused"));
    receiver.answerNext({ status: 404, body: { code: 10015, message: "Unknown Webhook" } });
    for (const seconds of [0, 6, 600]) await deliverAfter(seconds);
    expect([receiver.refused.length, receiver.taken.length]).toEqual([1, 0]);
  });
});

it("asks Discord, and only Discord, for the version of its API that gives Retry-After in seconds", () => {
  expect(
    [
      "https://discord.com/api/webhooks/1/a?thread_id=2",
      "https://canary.discordapp.com/api/webhooks/1/a",
      "https://discord.com/api/v10/webhooks/1/a",
      "https://relay.example/api/webhooks/1/a",
    ].map((url) => deliveryUrl(url)),
  ).toEqual([
    "https://discord.com/api/v10/webhooks/1/a?thread_id=2&wait=true",
    "https://canary.discordapp.com/api/v10/webhooks/1/a?wait=true",
    "https://discord.com/api/v10/webhooks/1/a?wait=true",
    "https://relay.example/api/webhooks/1/a?wait=true",
  ]);
});

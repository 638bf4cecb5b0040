import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

export interface Received {
  path: string;
  headers: IncomingHttpHeaders;
  text: string;
  body: any;
}

interface Answer {
  status: number;
  headers?: Record<string, string>;
  body?: unknown;
}

const isText = (text: unknown, most: number) => typeof text === "string" && text.length >= 1 && text.length <= most;

function slackRefusal({ text, blocks = [] }: any): Answer | null {
  if (!text && blocks.length === 0) return { status: 400, body: "no_text" };
  if (text && !isText(text, 40_000)) return { status: 400, body: "invalid_payload" };
  const fits = (block: any) =>
    block.type === "section"
      ? isText(block.text?.text, 3000)
      : block.type === "context" &&
        block.elements.length <= 10 &&
        block.elements.every((element: any) => isText(element.text, 3000));
  return blocks.length <= 50 && blocks.every(fits) ? null : { status: 400, body: "invalid_blocks" };
}

function discordRefusal({ content = "", embeds = [] }: any): Answer | null {
  if (content === "" && embeds.length === 0) {
    return { status: 400, body: { message: "Cannot send an empty message", code: 50006 } };
  }
  const texts = embeds.flatMap(({ title = "", description = "" }: any) => [title, description]);
  const embedsFit =
    embeds.length <= 10 &&
    texts.join("").length <= 6000 &&
    texts.every((text: string, i: number) => text.length <= (i % 2 === 0 ? 256 : 4096));
  if (content.length <= 2000 && embedsFit) return null;
  const errors = { [embedsFit ? "content" : "embeds"]: { _errors: [{ code: "BASE_TYPE_MAX_LENGTH" }] } };
  return { status: 400, body: { message: "Invalid Form Body", code: 50035, errors } };
}

export const ROUTING_KEY = "e93facc04764012d7bfb002500d5d1a6";
export const BOT_TOKEN = `123456:${"AbC-_9".repeat(6)}`;
export const CHATS = { supergroup: "-1001234567890", oldGroup: "-4001" };

function pagerDutyRefusal({ routing_key, event_action, dedup_key, payload, links = [] }: any): Answer | null {
  const trigger = event_action === "trigger";
  const faults = {
    "Invalid routing key": routing_key !== ROUTING_KEY,
    "'event_action' is invalid": !["trigger", "acknowledge", "resolve"].includes(event_action),
    "'dedup_key' is missing or too long": (!trigger || dedup_key !== undefined) && !isText(dedup_key, 255),
    "'payload.summary' is missing or too long": trigger && !isText(payload?.summary, 1024),
    "'payload.source' is missing": trigger && !payload?.source,
    "'payload.severity' is invalid": trigger && !["critical", "error", "warning", "info"].includes(payload?.severity),
    "'links' need an href": links.some(({ href }: any) => !href),
    "The event is too large": Buffer.byteLength(JSON.stringify(payload ?? "")) > 512_000,
  };
  const errors = Object.entries(faults).flatMap(([error, applies]) => (applies ? error : []));
  const body = { status: "invalid event", message: "Event object is invalid", errors };
  return errors.length > 0 ? { status: 400, body } : null;
}

const telegramError = (status: number, description: string, parameters?: object): Answer => ({
  status,
  body: { ok: false, error_code: status, description, parameters },
});

function telegramRefusal({ chat_id, text = "", parse_mode }: any, path: string): Answer | null {
  if (!path.endsWith(`/bot${BOT_TOKEN}/sendMessage`)) return telegramError(401, "Unauthorized");
  if (`${chat_id}` === CHATS.oldGroup) {
    const moved = { migrate_to_chat_id: Number(CHATS.supergroup) };
    return telegramError(400, "Bad Request: group chat was upgraded to a supergroup chat", moved);
  }
  if (`${chat_id}` !== CHATS.supergroup) return telegramError(400, "Bad Request: chat not found");
  const html = parse_mode === "HTML";
  const shown = html ? text.replace(/<b>([^<]*)<\/b>/g, "$1").replace(/&(lt|gt|amp|quot);/g, "_") : text;
  if (html && /[<>&]/.test(shown)) return telegramError(400, "Bad Request: can't parse entities");
  return isText(shown, 4096) ? null : telegramError(400, "Bad Request: message is too long, or empty");
}

/** Each service's limits on a message, how many it takes in a burst, and its answer after that. */
const services: Record<
  string,
  { refusal(body: any, path: string): Answer | null; burst: number; slowDown(seconds: number): Answer; taken?: Answer }
> = {
  pagerduty: {
    refusal: pagerDutyRefusal,
    burst: 60,
    slowDown: () => ({ status: 429, body: { status: "throttle event" } }),
    taken: { status: 202, body: { status: "success", message: "Event processed" } },
  },
  telegram: {
    refusal: telegramRefusal,
    burst: 4,
    slowDown: (seconds) => telegramError(429, `Too Many Requests: retry after ${seconds}`, { retry_after: seconds }),
    taken: { status: 200, body: { ok: true, result: { message_id: 1 } } },
  },
  slack: {
    refusal: slackRefusal,
    burst: 3,
    slowDown: (seconds: number): Answer => ({
      status: 429,
      headers: { "retry-after": `${seconds}` },
      body: "rate_limited",
    }),
  },
  discord: {
    refusal: discordRefusal,
    burst: 5,
    slowDown: (seconds: number): Answer => ({
      status: 429,
      headers: { "retry-after": `${seconds}` },
      body: { message: "You are being rate limited.", retry_after: seconds - 0.43, global: false },
    }),
  },
};

const serviceAt = (path: string) => Object.entries(services).find(([name]) => path.startsWith(`/${name}`))?.[1];

const WINDOW_MS = 30_000;

/**
 * A webhook on loopback. Under /slack, /discord, /telegram and /pagerduty it keeps those services' limits on a message.
 * Given a `clock`, it limits their rate by it too.
 */
export async function startReceiver({ clock }: { clock?: () => number } = {}) {
  const taken: Received[] = [];
  const refused: Received[] = [];
  const incidents = new Map<string, any>();
  const answers: Answer[] = [];
  const windows = new Map<string, { ends: number; count: number }>();

  function refusalOf({ path, body }: Received): Answer | null {
    const service = serviceAt(path);
    if (service === undefined) return null;
    if (clock === undefined) return service.refusal(body, path);
    const [now, last] = [clock(), windows.get(path)];
    const window = last && last.ends > now ? last : { ends: now + WINDOW_MS, count: 0 };
    windows.set(path, window);
    if (++window.count <= service.burst) return service.refusal(body, path);
    return service.slowDown(Math.ceil((window.ends - now) / 1000));
  }

  const server = createServer(async (request, response) => {
    const raw = await text(request);
    const received = { path: request.url!, headers: request.headers, text: raw, body: JSON.parse(raw || "{}") };
    const answer: Answer = answers.shift() ?? refusalOf(received) ?? serviceAt(received.path)?.taken ?? { status: 200 };
    const { status, headers, body = `ok ${request.url}` } = answer;
    (status < 300 ? taken : refused).push(received);
    const { event_action, dedup_key, payload } = received.body;
    if (status === 202 && event_action === "resolve") incidents.delete(dedup_key);
    else if (status === 202 && !incidents.has(dedup_key)) incidents.set(dedup_key, payload);
    response.writeHead(status, headers).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    taken,
    refused,
    /** The payloads of PagerDuty's open incidents, by dedup key. */
    incidents,
    /** Gives the next requests these answers, one each. */
    answerNext: (...next: typeof answers) => void answers.push(...next),
    stop: () => new Promise((resolve) => server.close(resolve)),
  };
}

export type Receiver = Awaited<ReturnType<typeof startReceiver>>;

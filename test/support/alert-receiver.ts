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

/** Each service's limits on a message, how many it takes in a burst, and its answer after that. */
const services = {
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

const WINDOW_MS = 30_000;

/**
 * A webhook on loopback. Under /slack and /discord it keeps those services' limits on a message. Given a `clock`, it
 * limits their rate by it too.
 */
export async function startReceiver({ clock }: { clock?: () => number } = {}) {
  const taken: Received[] = [];
  const refused: Received[] = [];
  const answers: Answer[] = [];
  const windows = new Map<string, { ends: number; count: number }>();

  function refusalOf({ path, body }: Received): Answer | null {
    const service = Object.entries(services).find(([name]) => path.startsWith(`/${name}`))?.[1];
    if (service === undefined) return null;
    if (clock === undefined) return service.refusal(body);
    const [now, last] = [clock(), windows.get(path)];
    const window = last && last.ends > now ? last : { ends: now + WINDOW_MS, count: 0 };
    windows.set(path, window);
    if (++window.count <= service.burst) return service.refusal(body);
    return service.slowDown(Math.ceil((window.ends - now) / 1000));
  }

  const server = createServer(async (request, response) => {
    const raw = await text(request);
    const received = { path: request.url!, headers: request.headers, text: raw, body: JSON.parse(raw) };
    const answer: Answer = answers.shift() ?? refusalOf(received) ?? { status: 200 };
    const { status, headers, body = `ok ${request.url}` } = answer;
    (status === 200 ? taken : refused).push(received);
    response.writeHead(status, headers).end(typeof body === "string" ? body : JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    taken,
    refused,
    /** Gives the next requests these answers, one each. */
    answerNext: (...next: typeof answers) => void answers.push(...next),
    stop: () => new Promise((resolve) => server.close(resolve)),
  };
}

export type Receiver = Awaited<ReturnType<typeof startReceiver>>;

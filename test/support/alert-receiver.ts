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

/** What Slack and Discord refuse, by their own limits on a message. */
function isRefused({ path, body }: Received): boolean {
  if (path.startsWith("/discord")) return !body.content || body.content.length > 2000;
  if (!path.startsWith("/slack")) return false;
  return body.blocks.some(({ text }: any) => text && (text.text.length < 1 || text.text.length > 3000));
}

/** A webhook on loopback. Under /slack and /discord it keeps those services' limits. */
export async function startReceiver() {
  const taken: Received[] = [];
  const refused: Received[] = [];
  const answers: { status: number; headers?: Record<string, string> }[] = [];
  const server = createServer(async (request, response) => {
    const raw = await text(request);
    const received = { path: request.url!, headers: request.headers, text: raw, body: JSON.parse(raw) };
    const { status, headers } = answers.shift() ?? { status: isRefused(received) ? 400 : 200 };
    (status === 200 ? taken : refused).push(received);
    response.writeHead(status, headers).end(`ok ${request.url}`);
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

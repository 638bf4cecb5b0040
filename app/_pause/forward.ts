import { Agent, request as send, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from "node:http";
import { pipeline } from "node:stream";

/** The app keeps an idle connection for longer than this side does, so that none closes under a request. */
export const APP_KEEP_ALIVE_MS = 3_600_000;
export const APP_HOST = "127.0.0.1";

const agent = new Agent({ keepAlive: true, timeout: 60_000 });

/** The headers without the hop-by-hop ones, which a proxy must not forward. */
function endToEnd(headers: IncomingHttpHeaders): IncomingHttpHeaders {
  const { connection: _connection, "keep-alive": _keepAlive, upgrade: _upgrade, expect: _expect, ...rest } = headers;
  return rest;
}

/**
 * Streams a request to the app and its answer back, reading neither. Resolves to false, with nothing written, if the
 * app could not be reached or did not begin to answer within `patienceMs`.
 */
export function forward(
  request: IncomingMessage,
  response: ServerResponse,
  { port, patienceMs }: { port: number; patienceMs?: number },
): Promise<boolean> {
  return new Promise((resolve) => {
    const { method, url: path, headers } = request;
    const onward = send({ host: APP_HOST, port, agent, method, path, headers: endToEnd(headers) }, (answer) => {
      clearTimeout(timer);
      const { socket } = onward;
      const { "transfer-encoding": _framing, ...rest } = endToEnd(answer.headers);
      // An answer that breaks off must break off for the client too, or half an export would look whole.
      pipeline(answer, response.writeHead(answer.statusCode ?? 502, rest), () => {
        // The app has stopped reading a body that it refused. The next request on either connection would wait behind it.
        if (!onward.writableFinished) onward.destroy();
        if (answer.statusCode === 413) socket?.destroy();
      });
      resolve(true);
    });
    const timer = patienceMs === undefined ? undefined : setTimeout(() => onward.destroy(), patienceMs);
    onward.on("error", () => resolve(false));
    onward.on("close", () => {
      clearTimeout(timer);
      // The app may refuse a body before all of it has arrived, and the client must be allowed to finish sending it.
      request.unpipe(onward).resume();
    });
    response.on("close", () => response.writableFinished || onward.destroy());
    request.pipe(onward);
  });
}

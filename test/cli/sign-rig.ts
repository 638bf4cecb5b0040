import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { createRequire } from "node:module";
import type { Db } from "@/lib/db";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import { USB_PACKAGE } from "@/lib/signers/ledger/usb";
import { testApi } from "../support/api";
import type { FakeLedger } from "../support/ledger";

const require = createRequire(import.meta.url);

/** Where the real USB package is installed it would be found first, and the tests would reach for a real device. */
export const hasUsbPackage = (() => {
  try {
    return Boolean(require.resolve(USB_PACKAGE));
  } catch {
    return false;
  }
})();

/** A console's API on a loopback port, whose answers a test can change, with a stand-in Ledger beside it. */
export async function startServer(db: Db, dir: string) {
  const rig = {
    url: "",
    /** For NODE_PATH: it holds a USB package that leads to `ledger`. */
    modules: join(dir, "modules"),
    ledger: null as FakeLedger | null,
    /** The last part of each path that was asked for. */
    asked: [] as string[],
    /** Changes an answer in place, by the last part of its path. */
    lies: {} as Record<string, (body: any) => unknown>,
    /** The last part of a path that is cut off before the console sees it. */
    drops: "",
    close: () => server.close().closeAllConnections(),
  };

  async function answer(request: IncomingMessage, response: ServerResponse) {
    const { method, url = "", headers } = request;
    const [body, name] = [await text(request), url.split("/").at(-1)!];
    if (name === "apdu") return response.end((await rig.ledger!.exchange(Buffer.from(body, "hex"))).toString("hex"));
    rig.asked.push(name);
    if (name === rig.drops) return response.destroy();
    const client = testApi(db).client({
      host: headers.host!,
      origin: headers.origin ?? null,
      cookie: headers.cookie ?? null,
    });
    const real = await client.fetch(url, { method, body: body || undefined });
    const json = fromStoredJson((await real.text()) || "null");
    if (real.ok) await rig.lies[name]?.(json);
    response.writeHead(real.status, Object.fromEntries(real.headers)).end(toStoredJson(json));
  }
  const server = createServer((request, response) => void answer(request, response)).listen(0, "127.0.0.1");
  await once(server, "listening");
  rig.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  mkdirSync(join(rig.modules, USB_PACKAGE), { recursive: true });
  writeFileSync(
    join(rig.modules, USB_PACKAGE, "index.js"),
    `exports.default = class Usb extends require(${JSON.stringify(require.resolve("@ledgerhq/hw-transport"))}).default {
      static list = async () => ["stand-in"];
      static open = async () => new Usb();
      async exchange(apdu) {
        const answer = await fetch("${rig.url}/apdu", { method: "POST", body: apdu.toString("hex") });
        return Buffer.from(await answer.text(), "hex");
      }
    };`,
  );
  return rig;
}

import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { startCommand } from "../support/console";
import { cli, cliJson, scratch } from "./run";

const { dir } = scratch();

function isListening(url: string) {
  const { hostname, port } = new URL(url);
  return new Promise<boolean>((resolve) => {
    const socket = connect(Number(port), hostname, () => (socket.destroy(), resolve(true)));
    socket.on("error", () => resolve(false));
  });
}

describe("sandbox", () => {
  it.each([
    { flags: [], count: 3 },
    { flags: ["--evm", "32", "--no-solana"], count: 32 },
  ])("serves a full mesh of $count chains, in sync, until SIGTERM", { timeout: 600_000 }, async ({ flags, count }) => {
    const folder = join(dir, `${count}`);
    const file = join(folder, "deployment.json");
    const running = await startCommand(["sandbox", "--dir", folder, ...flags]);
    onTestFinished(async () => void (await running.stop()));
    expect(running.ready).toBe(`ready: ${file}`);

    const chainsIn = (path: string) => Object.values<any>(JSON.parse(readFileSync(path, "utf8")).chains);
    const routes = chainsIn(file).map(({ limits }) => Object.keys(limits.inbound).length);
    expect(routes).toEqual(Array(count).fill(count - 1));
    const urls = chainsIn(join(folder, "overrides.json")).map(({ rpc }) => rpc);
    expect(urls.map((url) => new URL(url).hostname)).toEqual(Array(count).fill("127.0.0.1"));
    const { chains, ...report } = await cliJson("status", file);
    expect(report).toEqual({ code: 0, changes: [], findings: [], errors: [] });
    expect([Object.values(chains), "Solana" in chains]).toEqual([Array(count).fill({ read: "ok" }), count === 3]);

    expect(await running.stop("SIGTERM")).toBe(0);
    expect(await Promise.all(urls.map(isListening))).not.toContain(true);
  });

  it.each(["0", "33", "two"])("refuses --evm %s", async (count) => {
    const { code, stderr } = await cli("sandbox", "--dir", dir, "--evm", count);
    expect([code, stderr]).toEqual([2, expect.stringContaining("Give a whole number from 1 to 32")]);
  });
});

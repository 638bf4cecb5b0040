import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { promisify } from "node:util";
import { gunzipSync } from "node:zlib";
import { describe, expect, it, onTestFinished } from "vitest";
import { BUNDLED_LIST, esbuildSources, packagesOf } from "@/scripts/bundled.mjs";

const read = (path: string) => JSON.parse(readFileSync(path, "utf8"));
const lock = read("package-lock.json");

describe("the bundled packages", () => {
  const small = {
    packages: { "": {}, "node_modules/a": {}, "node_modules/a/node_modules/@s/b": {}, "node_modules/c": {} },
  };

  it("are found however a bundler spells a path, and a nested version is its own", () => {
    const files = [
      "lib/ntt/amount.ts",
      "turbopack:///[project]/node_modules/a/node_modules/@s/b/index.js",
      "../../../node_modules/c/dist/node_modules/carried/index.js",
    ];
    expect(packagesOf(files, small)).toEqual(["node_modules/a/node_modules/@s/b", "node_modules/c"]);
  });

  it("never lose one that the lockfile does not know", () => {
    expect(() => packagesOf(["node_modules/stray/index.js"], small)).toThrow("does not list its package");
  });

  it("leave out what tree shaking removed", () => {
    const inputs = { "kept.js": { bytesInOutput: 9 }, "shaken.js": { bytesInOutput: 0 } };
    expect(esbuildSources({ outputs: { "main.js": { inputs } } })).toEqual(["kept.js"]);
  });

  it("hold those of the CLI, the server and the browser, and no build or test tool", () => {
    const names = read(BUNDLED_LIST).map((folder: string) => folder.split("node_modules/").at(-1));
    expect(names).toEqual(expect.arrayContaining(["commander", "viem", "next", "pg", "mipd", "lucide-react"]));
    for (const tool of ["vitest", "eslint", "typescript", "esbuild", "prisma"]) expect(names).not.toContain(tool);
  });

  it("are exactly what npm asks the registry about, and an advisory fails the audit", async () => {
    let asked: Record<string, string[]> = {};
    const advisory = { id: 1, title: "A made-up fault", url: "", severity: "high", vulnerable_versions: "*" };
    const registry = createServer(async (request, response) => {
      if (request.url !== "/-/npm/v1/security/advisories/bulk") return void response.writeHead(404).end("{}");
      asked = JSON.parse(gunzipSync(await buffer(request)).toString());
      response.end(JSON.stringify({ viem: [advisory] }));
    });
    await new Promise<void>((resolve) => registry.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => void registry.close());
    const url = `http://127.0.0.1:${(registry.address() as AddressInfo).port}`;

    const args = ["scripts/audit.mjs", `--registry=${url}`, "--noproxy=127.0.0.1", "--no-update-notifier"];
    const failure = { code: 1, stdout: expect.stringContaining(advisory.title) };
    await expect(promisify(execFile)(process.execPath, args)).rejects.toMatchObject(failure);
    const wanted = read(BUNDLED_LIST).map((folder: string) => {
      const { name = folder.split("node_modules/").at(-1), version } = lock.packages[folder];
      return `${name}@${version}`;
    });
    const sent = Object.entries(asked).flatMap(([name, versions]) => versions.map((version) => `${name}@${version}`));
    expect(new Set(sent)).toEqual(new Set(wanted));
  });
});

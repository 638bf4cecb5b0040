import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { log } from "@/lib/runtime/log";
import { publicDefaultsAllowed } from "@/lib/runtime/public-defaults";
import { seal, unseal } from "@/lib/runtime/secrets";
import { parseSettings, reloadSettings } from "@/lib/runtime/settings";

function restart(environment: Record<string, string>) {
  for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
  reloadSettings();
}
afterEach(() => void vi.unstubAllEnvs());

describe("settings", () => {
  it("listen on loopback by default, and take an empty variable as unset", () => {
    expect(parseSettings({ NTT_CONSOLE_PORT: "", DATABASE_URL: " " })).toMatchObject({
      host: "127.0.0.1",
      port: 3000,
      databaseUrl: undefined,
    });
    expect(parseSettings({ NTT_CONSOLE_URL: "https://NTT.example.com:443/" }).url).toBe("https://ntt.example.com");
  });

  it("report every bad variable at once, and quote none", () => {
    const bad = {
      DATABASE_URL: "mysql://u:hunter2@db",
      NTT_CONSOLE_URL: "https://example.com/ntt",
      NTT_CONSOLE_PORT: "1e3",
    };
    expect(() => parseSettings(bad)).toThrow(/^DATABASE_URL: .*\nNTT_CONSOLE_URL: .*\nNTT_CONSOLE_PORT: /);
    expect(() => parseSettings(bad)).not.toThrow("hunter2");
  });

  it("never take a misspelt off as leave to use public addresses", () => {
    expect(() => parseSettings({ NTT_CONSOLE_PUBLIC_RPC: "false" })).toThrow('NTT_CONSOLE_PUBLIC_RPC: Give "on" or');
    vi.stubEnv("NTT_CONSOLE_PUBLIC_RPC", "false");
    expect(publicDefaultsAllowed).toThrow('NTT_CONSOLE_PUBLIC_RPC: Give "on" or');
  });

  it("want a shared key with a shared database", () => {
    expect(() => parseSettings({ DATABASE_URL: "postgresql://db/ntt" })).toThrow("NTT_CONSOLE_SECRET_KEY: Required");
  });
});

describe("sealed secrets", () => {
  it("outlive a restart, under a key file that only its owner reads", () => {
    const folder = mkdtempSync(join(tmpdir(), "ntt-key-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    restart({ NTT_CONSOLE_DATA_DIR: folder, NTT_CONSOLE_SECRET_KEY: "" });
    const sealed = seal("clé secrète");
    restart({});
    expect(unseal(sealed)).toBe("clé secrète");
    expect(seal("clé secrète")).not.toBe(sealed);
    expect(readdirSync(folder)).toEqual(["secret.key"]);
    expect(statSync(join(folder, "secret.key")).mode & 0o777).toBe(0o600);
  });

  it("are refused when cut, or under another key", () => {
    restart({ NTT_CONSOLE_SECRET_KEY: "aa".repeat(32) });
    const sealed = seal("secret");
    expect(() => unseal(sealed.slice(0, -2))).toThrow("cannot be decrypted");
    restart({ NTT_CONSOLE_SECRET_KEY: "bb".repeat(32) });
    expect(() => unseal(sealed)).toThrow("cannot be decrypted");
  });
});

it("logs JSON with no URL in a message, a field or a cause", () => {
  restart({ NTT_CONSOLE_LOG_LEVEL: "info" });
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const error = new Error("Failed", { cause: new Error('"https://KEY.rpc.example/KEY" is down') });
  log.error({ error, nested: { url: "postgresql://u:KEY@db/x" } }, "Lost wss://rpc.example?key=KEY");
  const line = String(write.mock.calls[0]?.[0]);
  write.mockRestore();
  expect(line).not.toContain("KEY");
  expect(JSON.parse(line)).toMatchObject({ level: "error", msg: "Lost wss://[redacted]" });
});

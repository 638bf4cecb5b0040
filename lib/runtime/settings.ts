import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { z } from "zod";
import { UserError } from "@/lib/ntt/problem";
import { HIGHEST_UNIT_PRICE } from "./priority-fee";
import { ON_OR_OFF } from "./public-defaults";

export type Environment = Record<string, string | undefined>;

function wholeNumber(min: number, max: number) {
  const error = `Give a whole number from ${min} to ${max}.`;
  return z.string().regex(/^\d+$/, error).transform(Number).pipe(z.number().min(min, error).max(max, error));
}

const isOrigin = (text: string) => /^https?:\/\/[^/?#@]+\/?$/i.test(text) && URL.canParse(text);
const path = z.string().transform((text) => resolve(text));
const evmKey = z.string().regex(/^(0x)?[0-9a-f]{64}$/i, "Give a private key: 64 hex digits, with or without 0x.");
const webAddress = z.url({ protocol: /^https?$/, error: "Give an address that starts with https:// or http://." });

// No message quotes a value: several of these are secrets.
const variables = z.object({
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, "Give a PostgreSQL address, such as postgresql://user:password@host/database.")
    .optional(),
  NTT_CONSOLE_DATA_DIR: path.optional(),
  NTT_CONSOLE_SECRET_KEY: z
    .string()
    .regex(/^[0-9a-f]{64}$/i, "Give 64 hex digits. `openssl rand -hex 32` makes them.")
    .optional(),
  NTT_CONSOLE_URL: z
    .string()
    .refine(isOrigin, "Give the address that browsers use, with no path, such as https://ntt.example.com.")
    .transform((text) => new URL(text).origin)
    .optional(),
  NTT_CONSOLE_HOST: z
    .string()
    .regex(/^([\w.-]+|[0-9a-f]*:[0-9a-f]*:[0-9a-f:.]*)$/i, "Give a host name or an IP address, with no port.")
    .default("127.0.0.1"),
  NTT_CONSOLE_PORT: wholeNumber(0, 65535).default(3000),
  NTT_CONSOLE_LOG_LEVEL: z.enum(["trace", "debug", "info", "warn", "error", "fatal", "silent"]).default("info"),
  NTT_CONSOLE_POLL_SECONDS: wholeNumber(1, 86_400).default(15),
  NTT_CONSOLE_DRILL_SECONDS: wholeNumber(1, 86_400).default(300),
  NTT_CONSOLE_EVM_GAS_KEY: evmKey.optional(),
  NTT_CONSOLE_EVM_SENDER_KEY: evmKey.optional(),
  NTT_CONSOLE_SOLANA_SENDER_KEY: z
    .string()
    .regex(
      /^([1-9A-HJ-NP-Za-km-z]{43,88}|\[[\d\s,]+\])$/,
      "Give a secret key in base58, or a keypair file's list of numbers.",
    )
    .optional(),
  NTT_CONSOLE_SOLANA_MAX_PRIORITY_FEE: wholeNumber(0, HIGHEST_UNIT_PRICE).optional(),
  NTT_CONSOLE_SAFE_API_KEY: z.string().optional(),
  NTT_CONSOLE_WORMHOLESCAN_URL: webAddress.optional(),
  NTT_CONSOLE_EXECUTOR_URL: webAddress.optional(),
  NTT_CONSOLE_PUBLIC_RPC: z.enum(["on", "off"], ON_OR_OFF).optional(),
  /** A JSON file that only `ntt-console demo` names. */
  NTT_CONSOLE_DEMO: path.optional(),
});

const schema = variables
  .refine((env) => env.DATABASE_URL === undefined || env.NTT_CONSOLE_SECRET_KEY !== undefined, {
    path: ["NTT_CONSOLE_SECRET_KEY"],
    error: "Required with DATABASE_URL, and the same for every process. `openssl rand -hex 32` makes one.",
  })
  .transform((env) => ({
    databaseUrl: env.DATABASE_URL,
    dataDir: env.NTT_CONSOLE_DATA_DIR ?? join(dataHome(), "ntt-console"),
    secretKey: env.NTT_CONSOLE_SECRET_KEY,
    /** The public origin, where one was given. `consoleUrl()` always has an answer. */
    url: env.NTT_CONSOLE_URL,
    host: env.NTT_CONSOLE_HOST,
    port: env.NTT_CONSOLE_PORT,
    logLevel: env.NTT_CONSOLE_LOG_LEVEL,
    pollSeconds: env.NTT_CONSOLE_POLL_SECONDS,
    drillSeconds: env.NTT_CONSOLE_DRILL_SECONDS,
    gasKey: env.NTT_CONSOLE_EVM_GAS_KEY,
    safeApiKey: env.NTT_CONSOLE_SAFE_API_KEY,
    wormholescanUrl: env.NTT_CONSOLE_WORMHOLESCAN_URL,
    executorUrl: env.NTT_CONSOLE_EXECUTOR_URL,
  }));

export type Settings = z.output<typeof schema>;

function dataHome(): string {
  if (process.env.XDG_DATA_HOME) return process.env.XDG_DATA_HOME;
  if (process.platform === "win32") return process.env.LOCALAPPDATA ?? join(homedir(), "AppData", "Local");
  return join(homedir(), process.platform === "darwin" ? "Library/Application Support" : ".local/share");
}

/** Validates an environment, and reports every bad variable at once. An empty variable counts as unset. */
export function parseSettings(environment: Environment): Settings {
  const given = Object.keys(variables.shape).map((name) => [name, environment[name]?.trim() || undefined]);
  const result = schema.safeParse(Object.fromEntries(given));
  if (result.success) return result.data;
  throw new UserError(result.error.issues.map(({ path, message }) => ({ path: path.join("."), message })));
}

let parsed: Settings | undefined;

/** This process's settings, validated on first use. */
export function settings(): Settings {
  return (parsed ??= parseSettings(process.env));
}

/** Makes the next use reread the environment. For tests and benchmarks: a running console's settings never change. */
export function reloadSettings(): void {
  parsed = undefined;
}

/** A value that follows from the settings alone. It is made on first use, and kept for as long as they are. */
export function fromSettings<T>(create: (settings: Settings) => T): () => T {
  let made: { from: Settings; value: T } | undefined;
  return () => {
    if (made?.from !== settings()) made = { from: settings(), value: create(settings()) };
    return made.value;
  };
}

/** The origin to put in links: NTT_CONSOLE_URL, or else where the server listens. */
export function consoleUrl(): string {
  const { url, host, port } = settings();
  if (url !== undefined) return url;
  if (host === "0.0.0.0" || host === "::") return `http://127.0.0.1:${port}`;
  return `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
}

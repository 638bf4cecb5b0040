import { z } from "zod";
import { UserError } from "@/lib/ntt/problem";
import { isLoopback } from "@/lib/runtime/demo";
import { requestJson, type HttpFailure } from "@/lib/runtime/http";

export interface ConsoleClient {
  origin: string;
  /** Calls the HTTP API, and checks the answer's shape. A refusal is thrown with the console's own words. */
  call<T>(request: { method?: string; path: string; body?: object; answer: z.ZodType<T> }): Promise<T>;
}

/** Proposing reads and simulates every chain, and an RPC that hangs is given time. */
const LIMITS = { timeoutMs: 180_000, maxResponseBytes: 32 * 1024 * 1024 };

export const SIGN_IN = "/api/auth/sign-in";

const refusal = z.object({ errors: z.array(z.object({ path: z.string().optional(), message: z.string() })).min(1) });

function originOf(server: string): string {
  const url = URL.canParse(server) ? new URL(server) : null;
  if (url !== null && /^https?:$/.test(url.protocol) && url.username === "") return url.origin;
  throw new UserError([{ path: "--server", message: "Give the console's address, such as https://ntt.example.com." }]);
}

function apiToken(): string {
  const secret = process.env.NTT_CONSOLE_API_TOKEN?.trim() ?? "";
  if (/^ntt_[\w-]+$/.test(secret)) return secret;
  const message = "Set it to an API token with the propose scope. An admin makes one under Settings; it starts ntt_.";
  throw new UserError([{ path: "NTT_CONSOLE_API_TOKEN", message }]);
}

/** A client of the console at `server`, with the API token in NTT_CONSOLE_API_TOKEN, or the session that it starts. */
export function consoleClient(server: string, credential: "API token" | "session" = "API token"): ConsoleClient {
  const origin = originOf(server);
  const headers: Record<string, string> = credential === "session" ? {} : { authorization: `Bearer ${apiToken()}` };
  if (origin.startsWith("http:") && !isLoopback(origin))
    process.stderr.write(`warning: ${origin} is not HTTPS, so the ${credential} travels unencrypted.\n`);
  const unavailable = (message: string): UserError => new UserError([{ path: "--server", message }], "unavailable");

  return {
    origin,
    async call({ method = "GET", path, body, answer }) {
      // Redirects are not followed, so that the credential is sent only to this URL.
      const options = { method, headers, body: JSON.stringify(body), ...LIMITS };
      const { status, json, cookies } = await requestJson(origin + path, options).catch(({ reason }: HttpFailure) => {
        throw unavailable(`${origin} did not answer (${reason}). It is safe to run this again.`);
      });
      // The console takes a session's writes only from its own origin.
      if (credential === "session" && path === SIGN_IN && cookies)
        Object.assign(headers, { cookie: cookies.join("; "), origin });
      const ok = status >= 200 && status < 300;
      const refused = ok ? undefined : refusal.safeParse(json).data;
      if (refused !== undefined) throw new UserError(refused.errors, status === 409 ? "conflict" : "invalid");
      const parsed = answer.safeParse(json);
      if (ok && parsed.success) return parsed.data;
      throw unavailable(`${origin} answered ${status}, and not as a console does. Check the address.`);
    },
  };
}

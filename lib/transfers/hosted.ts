import { executor } from "@wormhole-foundation/sdk-base/constants";
import { z } from "zod";
import type { Network } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { requestJson, type HttpAnswer, type HttpFailure } from "@/lib/runtime/http";
import { publicDefaultsAllowed } from "@/lib/runtime/public-defaults";
import { settings } from "@/lib/runtime/settings";

const LIMITS = { timeoutMs: 15_000, maxResponseBytes: 1_000_000 };

const WORMHOLESCAN: Partial<Record<Network, string>> = {
  Mainnet: "https://api.wormholescan.io",
  Testnet: "https://api.testnet.wormholescan.io",
};

const services = {
  Wormholescan: {
    variable: "NTT_CONSOLE_WORMHOLESCAN_URL",
    own: () => settings().wormholescanUrl,
    standard: (network: Network) => WORMHOLESCAN[network],
  },
  "The Executor's quoter": {
    variable: "NTT_CONSOLE_EXECUTOR_URL",
    own: () => settings().executorUrl,
    standard: (network: Network): string | undefined => executor.executorAPI.get(network),
  },
};

export type Service = keyof typeof services;

/** The URL that the settings give, or else the public one where public defaults are allowed. */
export function serviceUrl(service: Service, network: Network): string | null {
  const { own, standard } = services[service];
  const url = own() ?? (publicDefaultsAllowed() ? standard(network) : undefined);
  return url?.replace(/\/+$/, "") ?? null;
}

/** Gets from, or posts `body` to, a hosted service. No error names its URL, which may hold an API key. */
export async function askService(
  service: Service,
  { network, path, body }: { network: Network; path: string; body?: object },
): Promise<HttpAnswer> {
  const url = serviceUrl(service, network);
  if (url === null) {
    throw new UserError(`${service} has no address in this console. Set ${services[service].variable}.`, "unavailable");
  }
  return requestJson(url + path, { body: JSON.stringify(body), ...LIMITS }).catch(({ message }: HttpFailure) => {
    throw new UserError(`${service} ${message}. Try again, or check ${services[service].variable}.`, "unavailable");
  });
}

/** A service's own text, made fit to store and to show. */
export const printable = (text: string, length: number): string =>
  text.replace(/[\p{Cc}\p{Cs}]/gu, " ").slice(0, length);

const refusal = z.object({ message: z.string() });

function explain({ status, json, retryAfterMs }: HttpAnswer, variable: string): string {
  if (status === 429) {
    const wait = retryAfterMs > 1000 ? `${Math.ceil(retryAfterMs / 1000)} seconds` : "a minute";
    return `is limiting requests (HTTP 429). Try again in ${wait}.`;
  }
  if (status >= 500) return `failed (HTTP ${status}). Try again, or check ${variable}.`;
  const { data } = refusal.safeParse(json);
  if (data) return `refused: ${printable(data.message, 200)}`;
  return `gave an answer that the console cannot use (HTTP ${status}). Check ${variable}.`;
}

/** What was asked for, or else an error that says why the service did not give it. */
export function readAnswer<T>(service: Service, answer: HttpAnswer, schema: z.ZodType<T>): T {
  const parsed = schema.safeParse(answer.json);
  if (answer.status === 200 && parsed.success) return parsed.data;
  throw new UserError(`${service} ${explain(answer, services[service].variable)}`, "unavailable");
}

import { executor } from "@wormhole-foundation/sdk-base/constants";
import type { Network } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { requestJson } from "@/lib/runtime/http";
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
): Promise<{ status: number; json: unknown }> {
  const url = serviceUrl(service, network);
  if (url === null) {
    throw new UserError(`${service} has no address in this console. Set ${services[service].variable}.`, "unavailable");
  }
  return requestJson(url + path, { body: JSON.stringify(body), ...LIMITS }).catch(() => {
    throw new UserError(`${service} did not answer. Try again, or check ${services[service].variable}.`, "unavailable");
  });
}

export function unexpectedAnswer(service: Service, status: number): UserError {
  const advice =
    status === 429 ? "Wait a minute, then try again." : `Try again, or check ${services[service].variable}.`;
  return new UserError(
    `${service} gave an answer that the console cannot use (HTTP ${status}). ${advice}`,
    "unavailable",
  );
}

import { executor } from "@wormhole-foundation/sdk-base/constants";
import type { Network } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { publicDefaultsAllowed } from "@/lib/runtime/public-defaults";
import { settings } from "@/lib/runtime/settings";

const TIMEOUT_MS = 15_000;
const MAX_ANSWER_BYTES = 1_000_000;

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

/** The address that the settings give, or else the public one where public addresses are allowed. */
export function serviceUrl(service: Service, network: Network): string | null {
  const { own, standard } = services[service];
  const url = own() ?? (publicDefaultsAllowed() ? standard(network) : undefined);
  return url?.replace(/\/+$/, "") ?? null;
}

async function readJson({ body }: Response): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    if ((size += chunk.length) > MAX_ANSWER_BYTES) return undefined;
    chunks.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    return undefined;
  }
}

/** Gets, or posts `body` to, a hosted service. No error names its address, which may hold a key. */
export async function askService(
  service: Service,
  { network, path, body }: { network: Network; path: string; body?: object },
): Promise<{ status: number; json: unknown }> {
  const url = serviceUrl(service, network);
  if (url === null) {
    throw new UserError(`${service} has no address in this console. Set ${services[service].variable}.`, "unavailable");
  }
  const init = body && { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  try {
    const response = await fetch(url + path, { ...init, redirect: "error", signal: AbortSignal.timeout(TIMEOUT_MS) });
    return { status: response.status, json: await readJson(response) };
  } catch {
    throw new UserError(`${service} did not answer. Try again, or check ${services[service].variable}.`, "unavailable");
  }
}

export function unexpectedAnswer(service: Service, status: number): UserError {
  const advice =
    status === 429 ? "Wait a minute, then try again." : `Try again, or check ${services[service].variable}.`;
  return new UserError(
    `${service} gave an answer that the console cannot use (HTTP ${status}). ${advice}`,
    "unavailable",
  );
}

// Reads EVM chains the way `ntt status` does: the same getters of the official SDK, in the same order, six at a time.
// Usage: node baseline.cjs DIR, where DIR holds deployment.json and overrides.json. Exits 1 on a difference.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { EvmPlatform, type EvmChains } from "@wormhole-foundation/sdk-evm";
import { EvmNtt, register } from "@wormhole-foundation/sdk-evm-ntt";

const CONCURRENCY = 6;

interface Entry {
  manager: string;
  owner: string;
  limits: { outbound: string; inbound: Record<string, string> };
}

type Ntt = EvmNtt<"Testnet", EvmChains>;
type SdkConfig = Parameters<typeof EvmNtt.fromRpc<"Testnet">>[1];

function chainsIn<T>(name: string): Record<EvmChains, T> {
  return JSON.parse(readFileSync(join(process.argv[2] ?? "", name), "utf8")).chains;
}

const file = chainsIn<Entry>("deployment.json");
const overrides = chainsIn<{ rpc: string; contracts: object }>("overrides.json");

async function pooled<T, R>(items: T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const queue = items.entries();
  const results: R[] = [];
  const worker = async (): Promise<void> => {
    for (const [i, item] of queue) results[i] = await work(item);
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, worker));
  return results;
}

function compare(found: unknown, wanted: unknown): void {
  if (String(found) !== String(wanted)) throw new Error(`Read ${found}, where the file has ${wanted}.`);
}

const baseUnits = (limit = ""): bigint => BigInt(limit.replace(".", ""));

async function readChain(chain: EvmChains): Promise<Ntt> {
  const { rpc, contracts } = overrides[chain];
  const { manager, owner, limits } = file[chain];
  const configFor = (ntt: object): SdkConfig =>
    ({ [chain]: { network: "Testnet", rpc, contracts: { ...contracts, ntt } } }) as unknown as SdkConfig;
  const provider = new EvmPlatform("Testnet", configFor({})).getRpc(chain);
  const open = (addresses: object | null): Promise<Ntt> =>
    EvmNtt.fromRpc(provider, configFor({ manager, transceiver: {}, ...addresses }));
  const ntt = await open(await (await open(null)).verifyAddresses());

  await ntt.getMode();
  compare(await ntt.getOutboundLimit(), baseUnits(limits.outbound));
  await ntt.getThreshold();
  await ntt.getTokenDecimals();
  await ntt.isPaused();
  compare(await ntt.getOwner(), owner);
  await ntt.getPauser();
  await (await ntt.getTransceiver(0))?.getPauser();
  return ntt;
}

async function status(): Promise<void> {
  const all = await pooled(Object.keys(file) as EvmChains[], readChain);
  const routes = all.flatMap((from) => all.filter((to) => to !== from).map(({ chain }) => ({ from, chain })));
  await pooled(all, (ntt) => ntt.getTokenDecimals());
  await pooled(routes, async ({ from, chain }) => {
    compare((await from.getPeer(chain))?.inboundLimit, baseUnits(file[from.chain].limits.inbound[chain]));
  });
  await pooled(routes, async ({ from, chain }) => {
    compare((await from.getPeer(chain))?.address.address.toNative(chain), file[chain].manager);
    await (await from.getTransceiver(0))?.getPeer(chain);
  });
}

register();
void status().then(() => process.exit(0));

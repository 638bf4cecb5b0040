import { platformOf, type Chain, type PeerChain } from "@/lib/ntt/chains";
import { withSupplyLog, collateralOf } from "@/lib/ntt/checks";
import type { Deployment, DesiredChain, Overrides } from "@/lib/ntt/deployment";
import { messageOf } from "@/lib/ntt/problem";
import { stateOf, entriesOf, type Reading, type Readings } from "@/lib/ntt/state";
import { withEnabledSince } from "@/lib/ntt/transceivers";
import { platformFor } from "@/lib/platforms";
import { readCompared } from "@/lib/platforms/compared";
import { connect } from "@/lib/rpc/connect";
import { EndpointMemories } from "@/lib/rpc/memories";

export interface ReadDeploymentOptions {
  overrides: Overrides;
  memories?: EndpointMemories;
  /** The last readings, which save a round trip. */
  previous?: Readings;
  /** For each chain, ids to probe beside those that the Wormhole SDK knows. */
  extraPeers?: Partial<Record<Chain, PeerChain[]>>;
  /** Also searches for peers under unknown chain ids, which is slow. A chain whose search fails is unreachable. */
  scan?: boolean;
  /** Also reads what each EVM proxy points at. With `previous` it costs no further round trip. */
  implementations?: boolean;
  /** Called as each chain answers. */
  onReading?: (chain: Chain, reading: Reading) => void;
}

async function readChain(
  { network }: Deployment,
  desired: DesiredChain,
  options: ReadDeploymentOptions,
): Promise<Reading> {
  const { chain } = desired;
  const { overrides, memories, previous = {}, scan, implementations } = options;
  if (platformOf(chain) === null) return { read: "unsupported" };
  try {
    const connection = connect({ network, chain, overrides, memories });
    const known = stateOf(previous, chain);
    const last = known?.manager === desired.manager ? known : undefined;
    const extraPeers = options.extraPeers?.[chain] ?? [];
    const from = Date.now();
    let state = await readCompared(connection, { desired, previous: last, extraPeers, implementations });
    const found = scan ? await (await platformFor(chain)).scanPeers(connection, state) : [];
    if (found.length > 0) {
      const all = [...new Set([...extraPeers, ...found])];
      state = await readCompared(connection, { desired, previous: state, extraPeers: all, implementations });
    }
    return {
      read: "ok",
      state: withSupplyLog(withEnabledSince(state, last), { previous: last, from, to: Date.now() }),
    };
  } catch (error) {
    return { read: "unreachable", error: messageOf(error) };
  }
}

async function readAll(deployment: Deployment, options: ReadDeploymentOptions): Promise<Readings> {
  const entries = deployment.chains.map(async (desired) => {
    const reading = await readChain(deployment, desired, options);
    options.onReading?.(desired.chain, reading);
    return [desired.chain, reading] as const;
  });
  return Object.fromEntries(await Promise.all(entries));
}

/**
 * Reads once more if first readings show less locked than minted: a transfer made between two of them would look the
 * same. `reread` must pass its argument on as the previous readings. A chain that then fails keeps its first reading.
 */
export async function confirmSupply(
  deployment: Deployment,
  first: Readings,
  reread: (previous: Readings) => Promise<Readings>,
): Promise<Readings> {
  const { verdict } = collateralOf(deployment, first);
  if (verdict !== "short" && verdict !== "unconfirmed") return first;
  const second = entriesOf(await reread(first)).filter(([, { read }]) => read === "ok");
  return { ...first, ...Object.fromEntries(second) };
}

/** Reads every chain at once. Never throws: a chain that fails is `unreachable`, with the reason. */
export async function readDeployment(deployment: Deployment, given: ReadDeploymentOptions): Promise<Readings> {
  const options = { memories: new EndpointMemories(), ...given };
  return confirmSupply(deployment, await readAll(deployment, options), (previous) =>
    readAll(deployment, { ...options, previous, scan: false, onReading: undefined }),
  );
}

import { knownChains, nativeChainId, type Chain, type Network } from "@/lib/ntt/chains";
import { fromRpcEntries, type RpcEntry } from "@/lib/ntt/rpc-entries";
import { platformTraits } from "@/lib/platforms/registry";
import { connect } from "./connect";
import { exchange, type Outcome } from "./exchange";
import { EndpointFault } from "./post";

export interface FailedCheck {
  /**
   * - `wrong-chain`: it serves another chain.
   * - `ailing`: it is slow, throttled or failing, which is usually temporary.
   * - `unusable`: nothing answers, or it refuses the API key, which is usually a typing mistake.
   */
  kind: "wrong-chain" | "ailing" | "unusable";
  /** Worded to follow the endpoint's name, and ending in the fix. It holds no secret. */
  message: string;
}

const TIMEOUT_MS = 5_000;
const NETWORKS = ["Mainnet", "Testnet", "Devnet"] as const;
const AILING = /^(did not answer within|is failing|is limiting|lags|has no credits)/;

function idIn(outcome: Outcome | undefined): string | bigint | null {
  const text = outcome && "result" in outcome ? `${outcome.result}` : "";
  if (/^(0x[0-9a-f]{1,16}|\d{1,20})$/i.test(text)) return BigInt(text);
  return /^[1-9A-HJ-NP-Za-km-z]{32,44}$/.test(text) ? text : null;
}

function chainWithId(id: string | bigint): string {
  const [known] = NETWORKS.flatMap((network) =>
    knownChains.filter((chain) => nativeChainId(network, chain) === id).map((chain) => `${chain} on ${network}`),
  );
  return known ?? (typeof id === "bigint" ? `the EVM chain with id ${id}` : "another Solana cluster");
}

function failureOf({ message }: EndpointFault): FailedCheck {
  if (AILING.test(message)) return { kind: "ailing", message: `${message}. Check it with its provider, or try again.` };
  const suspect = message.includes("key") ? "the API key in its URL or headers" : "its URL";
  return { kind: "unusable", message: `${message}. Check ${suspect}.` };
}

/** Checks which chain an endpoint serves before it is used. Null if it answers with the right one. */
export async function checkEndpoint(
  { network, chain }: { network: Network; chain: Chain },
  entry: RpcEntry,
): Promise<FailedCheck | null> {
  const overrides = { [chain]: fromRpcEntries([entry]) };
  const [endpoint] = connect({ network, chain, overrides }).endpoints;
  if (endpoint === undefined) return null;
  const { identity, ...unchecked } = endpoint;
  const options = { timeoutMs: TIMEOUT_MS, maxResponseBytes: 65_536, signal: new AbortController().signal };

  // Try every platform's identity method, to detect an EVM endpoint entered for Solana, or the reverse.
  const methods = Object.values(platformTraits).map(({ identityMethod }) => identityMethod);
  let id: string | bigint | null = null;
  for (const method of new Set([identity?.method ?? [], methods].flat())) {
    const [outcome] = await exchange(unchecked, [{ method, params: [] }], options);
    if (outcome instanceof EndpointFault) return failureOf(outcome);
    if (identity && outcome && "result" in outcome && outcome.result === identity.expected) return null;
    if ((id = idIn(outcome)) !== null) break;
  }
  if (id === null) return { kind: "ailing", message: "does not say which chain it serves. Check its URL." };
  if (identity === undefined || id === identity.expected) return null;
  const message = `serves ${chainWithId(id)}. Give the URL of an endpoint for ${chain} on ${network}.`;
  return { kind: "wrong-chain", message };
}

import type { FileCalls } from "@/lib/owners/contract/files";
import type { Call } from "@/lib/ntt/call";
import { nativeChainId, platformOf, traitsOf, type Chain } from "@/lib/ntt/chains";
import type { Deployment, DesiredChain } from "@/lib/ntt/deployment";
import { quote } from "@/lib/ntt/file/text";
import { UserError } from "@/lib/ntt/problem";
import type { ImportedTransaction } from "./parse";

const listed = (chains: DesiredChain[]): string => chains.map(({ chain }) => chain).join(", ");

/** One of a deployment's chains, by its name in any case. */
export function chainNamed({ chains }: Deployment, name: string, path = "chain"): Chain {
  const found = chains.find(({ chain }) => chain.toLowerCase() === name.trim().toLowerCase());
  if (found) return found.chain;
  const shown = /^\w{1,40}$/.test(name) ? name : quote(name);
  throw new UserError([{ path, message: `${shown} is not in this deployment, which has ${listed(chains)}.` }]);
}

export function chainWithId({ network, chains }: Deployment, chainId: number): Chain {
  const found = chains.find(({ chain }) => nativeChainId(network, chain) === BigInt(chainId));
  if (found) return found.chain;
  const message = `Chain id ${chainId} is none of this deployment's chains: ${listed(chains)}.`;
  throw new UserError([{ path: "chainId", message }]);
}

/** The one chain that some calls can be for: the only one of their platform, or the only one whose manager they name. */
function chainCalled({ chains }: Deployment, calls: Call[]): Chain {
  const candidates = chains.filter(({ chain }) => platformOf(chain) === calls[0]?.platform);
  const called = candidates.filter(({ chain, manager, owner, wormhole }) => {
    const text = calls.map((call) => `${traitsOf(chain).callTarget(call)} ${call.data}`.toLowerCase()).join();
    return [manager, owner, wormhole?.address].some((each) => each && text.includes(each.slice(2).toLowerCase()));
  });
  const fitting = called.length > 0 ? called : candidates;
  if (fitting[0] && fitting.length === 1) return fitting[0].chain;
  const which = fitting.length === 0 ? "none of this deployment's chains" : `any of ${listed(fitting)}`;
  const message = `These calls could be for ${which}. Name one, with --chain or as "chain" in the JSON.`;
  throw new UserError([{ path: "chain", message }]);
}

/** Calls that come with no more than their chain and sender, and perhaps not those. */
export function placeCalls(deployment: Deployment, file: FileCalls, given?: Chain): ImportedTransaction {
  const { from = null, calls, hazards = [] } = file;
  const chain =
    file.chain === undefined ? (given ?? chainCalled(deployment, calls)) : chainNamed(deployment, file.chain);
  if (calls.some(({ platform }) => platform !== platformOf(chain)))
    throw new UserError([{ path: "chain", message: `These calls are not of a kind that ${chain} takes.` }]);
  return { chain, from, fromHolder: from === null, calls, lookups: [], hazards, payload: null };
}

import type { Address, Hex } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import { nativeChainId, traitsOf, type Chain, type Network } from "@/lib/ntt/chains";
import { fromHex, toHex } from "@/lib/ntt/hex";
import { UserError } from "@/lib/ntt/problem";
import { readVaa } from "@/lib/ntt/vaa";
import type { Payload } from "../payload";
import { emitterFault, isMessage, openMessage, parseMessage } from "./message";
import { parsePrototxt } from "./prototxt";
import { performedVaa } from "./wrapper";

/** A transaction that is approved elsewhere, with that approval if it came along. */
export interface Approvable {
  payload: Payload;
  approval: Hex | null;
}

export interface ImportedGovernance {
  chain: Chain;
  from: Address;
  calls: Call[];
  hazards: string[];
  approvable?: Approvable;
}

/** Reads a governance message, alone or in a VAA. Null for bytes that are neither. */
export function importGovernance(given: Uint8Array, network: Network): ImportedGovernance | null {
  const bytes = fromHex(performedVaa(toHex(given)) ?? toHex(given));
  const vaa = readVaa(bytes);
  const payload = vaa?.payload ?? bytes;
  if (!isMessage(payload)) return null;
  const message = parseMessage(payload);
  const { chain, owner: address } = message;
  const { calls, hazards } = openMessage(message);
  const fault = vaa && emitterFault(vaa);
  const { guardianSet = 0, sequence = 0n, nonce = 0 } = vaa ?? {};
  if (nativeChainId(network, chain) === null)
    throw new UserError(`This governance message is for ${chain}, which is not on ${network}.`);
  const chainId = traitsOf(chain).signedChainId(network, chain);
  const envelope = { guardianSet, sequence, nonce };
  const approvable: Approvable = {
    payload: { authority: "wormhole-governance", address, chain, chainId, message: toHex(payload), envelope },
    approval: vaa?.signatures.length ? toHex(bytes) : null,
  };
  return { chain, from: address, calls, hazards: fault ? [...hazards, fault] : hazards, approvable };
}

/** Reads a proposal for the guardians. One for several chains is read a chain at a time. */
export function importPrototxt(text: string, network: Network, only?: Chain): ImportedGovernance & { others: Chain[] } {
  const all = parsePrototxt(text).flatMap((message) => importGovernance(fromHex(message), network) ?? []);
  const chains = [...new Set(all.map(({ chain }) => chain))];
  const [first, ...rest] = all.filter(({ chain }) => chain === only || (only === undefined && chains.length === 1));
  if (first === undefined) {
    const message = `This proposal has messages for ${chains.join(", ")}. Decode each of them in turn, with --chain.`;
    throw new UserError([{ path: "chain", message }]);
  }
  const others = chains.filter((chain) => chain !== first.chain);
  if (rest.length === 0) return { ...first, others };
  const mixed = rest.some(({ from }) => from !== first.from) ? ["Its messages are for different contracts."] : [];
  const [calls, hazards] = [
    [first, ...rest].flatMap((each) => each.calls),
    [first, ...rest].flatMap((each) => each.hazards),
  ];
  return { chain: first.chain, from: first.from, calls, hazards: [...hazards, ...mixed], others };
}

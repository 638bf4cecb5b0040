import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import { contracts } from "@wormhole-foundation/sdk-base/constants";
import { canonicalAddress, toUniversal, type Address, type Hex } from "../address";
import { chainIdBytes } from "../chains";
import { fromHex, toHex } from "../hex";
import { UserError } from "../problem";
import type { ChainContext } from "./chain-context";

export function executorAddress({ network, chain }: Pick<ChainContext, "network" | "chain">): Address {
  const address: string | undefined = contracts.executor.get(network, chain);
  if (!address) throw new UserError(`No Executor is deployed on ${chain}. Redeem the transfer from its VAA instead.`);
  return canonicalAddress(chain, address);
}

/** Names an NTT transfer to a relay provider: the ERN1 layout. */
export function nttRequestBytes({ chain, manager }: Pick<ChainContext, "chain" | "manager">, messageId: Hex): Hex {
  const source = [chainIdBytes(chain), fromHex(toUniversal(manager))];
  return toHex(concatBytes(utf8ToBytes("ERN1"), ...source, fromHex(messageId)));
}

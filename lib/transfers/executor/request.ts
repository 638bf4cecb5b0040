import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import { contracts } from "@wormhole-foundation/sdk-base/constants";
import { checksumAddress, toUniversal, type Address, type Hex } from "@/lib/ntt/address";
import { wormholeChainId } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { chainSeed } from "@/lib/platforms/solana/addresses";
import { fromHex, toHex } from "@/lib/platforms/solana/bytes";
import type { Site } from "../site";

export function executorAddress({ network, chain }: Pick<Site, "network" | "chain">): Address {
  const address: string | undefined = contracts.executor.get(network, chain);
  if (!address) throw new UserError(`No Executor is deployed on ${chain}. Redeem the transfer from its VAA instead.`);
  return address.startsWith("0x") ? checksumAddress(address) : address;
}

/** Names an NTT transfer to a relay provider: the ERN1 layout. */
export function nttRequestBytes({ chain, manager }: Pick<Site, "chain" | "manager">, messageId: Hex): Hex {
  const source = [chainSeed(wormholeChainId(chain)), fromHex(toUniversal(manager))];
  return toHex(concatBytes(utf8ToBytes("ERN1"), ...source, fromHex(messageId)));
}

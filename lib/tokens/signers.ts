import type { Db } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import type { NetworkChain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { ownerAt } from "@/lib/owners";

/** The chains on which an address signs for the owner or pauser of any deployment, as last read. */
export async function signsOn(db: Db, address: Address): Promise<NetworkChain[]> {
  const rows = await db.chainReading.findMany({
    where: { signers: { has: address } },
    select: { chain: true, token: { select: { network: true } } },
    orderBy: { chain: "asc" },
  });
  const places = rows.map(({ chain, token: { network } }) => [`${network} ${chain}`, { network, chain }] as const);
  return [...new Map(places).values()] as NetworkChain[];
}

/** Everyone who signs for an owner or a pauser, without the multisigs and timelocks in between. */
export async function listSigners(db: Db): Promise<Address[]> {
  const rows = await db.chainReading.findMany({ select: { signers: true, state: true } });
  const found = rows.flatMap(({ signers, state }) => {
    const controllers = state === null ? {} : fromStoredJson<ChainState>(state).controllers;
    return signers.filter((address) => ownerAt(controllers, address).actors.length === 0);
  });
  return [...new Set(found)].sort();
}

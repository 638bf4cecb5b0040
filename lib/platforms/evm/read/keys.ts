import { ownerAt, type Controller } from "@/lib/owners";
import type { Address } from "@/lib/ntt/address";

/** Nobody can find the key to an address with this many zeros in a row. A chain's own runtime may act as one. */
const MADE_UP = /0{20}/;

/** Marks an owner with no code where nothing shows that it is a key. */
export function withKeyDoubt(controllers: Record<Address, Controller>, owner: Address): Record<Address, Controller> {
  const { controller } = ownerAt(controllers, owner).signer;
  if (controller.kind !== "wallet") return controllers;
  const { address, balance } = controller;
  if (MADE_UP.test(address))
    return { ...controllers, [address]: { kind: "contract", address, balance, keyless: true } };
  return balance > 0n ? controllers : { ...controllers, [address]: { ...controller, unfunded: true } };
}

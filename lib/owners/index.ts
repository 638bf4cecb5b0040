import type { Address } from "@/lib/ntt/address";
import { valueChange, type ControlPart } from "./control";
import { ownerKinds, type Controller } from "./kinds";
import type { Owner } from "./owner";

export type { Controller, Owner };

/** What a reading holds of its role holders and of those behind them, by address. */
export type Controllers = Record<Address, Controller>;

/** Whether the console can get a transaction from this owner signed and sent. */
export function isDriven({ signer }: Owner): boolean {
  return signer.multisig !== undefined || signer.key !== undefined;
}

/** The best of several who may act: a multisig, then a key, then a contract, and the one with fewer wrappers. */
export function bestOwner(owners: Owner[]): Owner | undefined {
  const rank = (owner: Owner): number => (owner.signer.multisig ? 0 : isDriven(owner) ? 1 : 2);
  return owners.toSorted((a, b) => rank(a) - rank(b) || a.wrappers.length - b.wrappers.length)[0];
}

function build(controller: Controller, controllers: Controllers, outer: Address[]): Owner {
  const { address, balance } = controller;
  const { name, traits, wraps } = ownerKinds[controller.kind];
  const owner: Owner = {
    ...{ ...traits(controller), address, controller, name, wrappers: [], delayed: false },
    get signer() {
      return owner;
    },
  };
  if (wraps === undefined) return owner;

  const delays = wraps === "after-delay";
  const path = [...outer, address];
  const candidates = owner.actors.flatMap((actor) => {
    const behind = path.includes(actor) ? undefined : controllers[actor];
    return behind ? [build(behind, controllers, path)] : [];
  });
  // A leg follows one scheduled batch, so it cannot go through two delays.
  const inner = bestOwner(candidates.filter(({ delayed }) => !(delayed && delays)));
  // A Governor is given the calls themselves, and schedules them in its own timelock.
  if (inner === undefined || inner.executor === address)
    return { ...owner, signer: ownerOf({ kind: "contract", address, balance }) };
  return {
    ...owner,
    signer: inner.signer,
    wrappers: [controller, ...inner.wrappers],
    delayed: inner.delayed || delays,
  };
}

/** An account as an owner. A wrapper with nobody known behind it has its calls exported, like any other contract. */
export function ownerOf(controller: Controller, controllers: Controllers = {}): Owner {
  return build(controller, controllers, []);
}

/** The owner at an address. One that was not read counts as a contract that the console cannot send for. */
export function ownerAt(controllers: Controllers, address: Address): Owner {
  return ownerOf(controllers[address] ?? { kind: "contract", address, balance: 0n }, controllers);
}

export function allOwners(controllers: Controllers): Owner[] {
  return Object.values(controllers).map((controller) => ownerOf(controller, controllers));
}

/** These addresses and every one that acts for them, through any wrappers and nested multisigs. */
export function withActors(controllers: Controllers, addresses: Address[]): Address[] {
  const found = new Set(addresses);
  for (const address of found) for (const actor of ownerAt(controllers, address).actors) found.add(actor);
  return [...found];
}

/** The wrappers after an owner's signer, as a suffix: ", through a timelock". Empty where there are none. */
export function throughWrappers({ wrappers }: Owner): string {
  const names = wrappers.map((wrapper) => ownerOf(wrapper).description).reverse();
  return names.length === 0 ? "" : `, through ${names.join(" and ")}`;
}

/** What changed in one account between two readings. */
export function ownerChanges(was: Controller, now: Controller): ControlPart[] {
  const [before, after] = [ownerKinds[was.kind], ownerKinds[now.kind]];
  if (before === after) return before.changes?.(was, now) ?? [];
  return before.foundBySearch || after.foundBySearch || (was.kind === "contract" && after.onceUnknown)
    ? []
    : valueChange("kind", "kind of account", before.name, after.name);
}

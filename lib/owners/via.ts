import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { ownerKinds, type Controller } from "./kinds";
import type { Owner } from "./owner";
import { wrappers } from "./wrappers";

/**
 * An owner's wrappers as text, for an armed pause to store: `kind:address` for each, joined by commas, the holder of
 * the role first. An owner proxy is its address alone, as in the earliest pause kits. Null where there are none.
 */
export type Via = string | null;

const UNNAMED: Controller["kind"] = "owner-proxy";

export const VIA_FORMAT = /^(?:(?:^|,)(?:[a-z-]+:)?0x[0-9a-fA-F]{40})+$/;

function wrappersIn(via: Via): { kind: Controller["kind"]; address: Hex }[] {
  return (via?.split(",") ?? []).map((entry) => {
    const [address, kind = UNNAMED] = entry.split(":").reverse();
    return { kind: kind as Controller["kind"], address: address as Hex };
  });
}

export function viaOf(owner: Owner): Via {
  return owner.wrappers.map(({ kind, address }) => (kind === UNNAMED ? address : `${kind}:${address}`)).join() || null;
}

/** Whom the contracts see as the caller, when `signer` calls this way. */
export function callerVia(via: Via, signer: Address): Address {
  return wrappersIn(via)[0]?.address ?? signer;
}

/** The wrappers' kinds, in the order in which a call meets them. */
export function namesVia(via: Via): string[] {
  return wrappersIn(via)
    .map(({ kind }) => ownerKinds[kind].name)
    .reverse();
}

/** The call that the signer makes, so that `call` is made by the holder of the role. */
export function callVia(via: Via, call: EvmCall): EvmCall {
  return wrappersIn(via).reduce((inner, { kind, address }) => {
    const forwards = wrappers[kind]?.forwards;
    if (forwards) return forwards.wrap(address, inner);
    throw new UserError(`This pause goes through a "${kind}", which takes a newer ntt-console.`);
  }, call);
}

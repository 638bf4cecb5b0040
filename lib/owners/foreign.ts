import { checksumAddress, type Address } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";
import { ownerAt, type Controllers } from ".";
import { aragonWrapper, batchingProxy, delegatingProxy } from "./contract/wrappers";
import { fullMultiSend, isMultiSendCallOnly } from "./safe/multi-send";
import { multiSendWrapper } from "./safe/wrapper";
import { asClaimed, asRead, unwrapCalls, type KindsAt, type Reached } from "./unwrap";
import type { Passed } from "./wrapper";

/** What is known of a chain, from a reading or from the file alone. */
export interface Known {
  chain: Chain;
  owner: Address | undefined;
  /** Those that hold a role, and those that act for them. */
  holders: Address[];
  /** The deployment's own contracts, which wrap nothing. */
  contracts: Address[];
  /** Null where no chain was read. */
  controllers: Controllers | null;
}

export interface Traced extends Reached {
  /** The wrappers that only the form of a call identifies. */
  assumed: Passed[];
}

function isRead({ controllers }: Known, address: Address): boolean {
  return (controllers?.[address]?.kind ?? "contract") !== "contract";
}

function kindsFor(known: Known, from: Address | null): KindsAt {
  return (target) => {
    if (target === from || known.contracts.includes(target)) return [];
    if (isRead(known, target)) return asRead(known.controllers ?? {})(target);
    const address = checksumAddress(target);
    if (isMultiSendCallOnly(address) || fullMultiSend.includes(address)) return [multiSendWrapper];
    // An owner proxy takes the same call as a DSProxy, and a reading would have recognised one.
    const mayForward = known.controllers === null && known.holders.includes(target);
    const claimed = asClaimed(target).filter(({ forwards }) => mayForward || !forwards);
    return [batchingProxy, ...claimed, aragonWrapper, delegatingProxy];
  };
}

/** A Governor that was not read is taken to control the owner, unless the owner is known to obey another. */
function executorOf(known: Known, governor: Address): Address {
  const { owner, controllers, holders } = known;
  if (controllers?.[governor]) return ownerAt(controllers, governor).executor ?? governor;
  if (owner === undefined || holders.includes(governor)) return governor;
  return !isRead(known, owner) || controllers?.[owner]?.kind === "timelock" ? owner : governor;
}

/**
 * Finds the calls inside whatever other tools wrap them in. A contract that holds no role can at worst fail to pass
 * them on, so it is taken at its word, unless it would make the last call or be given a role holder's authority.
 */
export function traceCalls(known: Known, { from, calls }: { from: Address | null; calls: Call[] }): Traced {
  const { chain, holders } = known;
  const foreign = { chain, executorOf: (governor: Address) => executorOf(known, governor) };
  const reached = unwrapCalls(kindsFor(known, from), calls, { foreign });
  const assumed = [...new Map(reached.passed.map((each) => [each.address, each])).values()].filter(
    ({ address }) => !isRead(known, address),
  );
  const strangers = new Set(assumed.map(({ address }) => address).filter((address) => !holders.includes(address)));
  const hazards = [...reached.hazards];
  const last = new Set([...reached.callers, ...reached.cancelled.map(({ timelock }) => timelock)]);
  const paid = new Set(calls.flatMap((call) => (call.platform === "evm" && call.value > 0n ? call.to : [])));
  for (const address of strangers) {
    const stranger = `${address}, which is not known to hold a role on ${chain}`;
    if (last.has(address)) hazards.push(`It leaves the last step to ${stranger}.`);
    else if (paid.has(checksumAddress(address))) hazards.push(`It pays ${stranger}.`);
    else if (from !== null && holders.includes(from)) hazards.push(`It has ${from} call ${stranger}.`);
  }
  return { ...reached, assumed, hazards: [...new Set(hazards)] };
}

/** Opens a call by its form alone, whatever each target turns out to be. */
export function traceUnknown(chain: Chain, call: Call): Reached {
  const known = { chain, owner: undefined, holders: [], contracts: [], controllers: null };
  return traceCalls(known, { from: null, calls: [call] });
}

/** How many calls there may be to decode. */
export function countInside(chain: Chain, call: Call): number {
  const { calls, cancelled } = traceUnknown(chain, call);
  return Math.max(1, calls.length + cancelled.length);
}

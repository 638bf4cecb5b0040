import { checksumAddress } from "@/lib/ntt/address";
import type { ChainState } from "@/lib/ntt/state";
import { bestOwner, ownerAt, ownerOf, type Controllers, type Owner } from ".";
import { openPayload, payloadCodecOf } from "./codecs";
import type { Helper } from "./helpers";
import type { Scheduled } from "./wrapper";
import type { Payload } from "./payload";
import type { LegState } from "./progress";
import { asClaimed, unwrapCalls } from "./unwrap";

/** What a payload schedules in any kind of timelock, if that is all it does. */
export function scheduledBy(payload: Payload): Scheduled | null {
  const { calls } = openPayload(payload);
  const { scheduled } = unwrapCalls(asClaimed, calls);
  // Each operation takes one call.
  return scheduled?.operations.length === calls.length ? scheduled : null;
}

/** Why a timelock would refuse to schedule some operations now, or to release them all later. */
export function schedulingFaults({ controllers, time }: ChainState, { timelock, operations }: Scheduled): string[] {
  const controller = controllers[timelock];
  const faults = operations.flatMap(({ refusal }) => (controller && refusal(controller, time)) ?? []);
  if (new Set(operations.map(({ id }) => id)).size < operations.length)
    faults.push("It schedules the same operation twice, and the timelock holds it only once.");
  return [...new Set(faults)];
}

/** Why an undecided leg can no longer get through its timelock. */
export function timelockFaults(state: ChainState, { payload, progress }: LegState): string[] {
  if (progress.scheduled) return progress.scheduled.fault ? [progress.scheduled.fault] : [];
  // What is sent with other tools may have been scheduled in time, unseen.
  const scheduled = payloadCodecOf(payload).whenFree === "external" ? null : scheduledBy(payload);
  return scheduled ? schedulingFaults(state, scheduled) : [];
}

function timelockOf(parent: Payload, controllers: Controllers): Owner | null {
  const scheduled = scheduledBy(parent);
  return scheduled && ownerAt(controllers, checksumAddress(scheduled.timelock));
}

/** Executes a batch whose delay is over. */
export const release: Helper = {
  name: "timelock release",
  enables: true,
  offers: ({ progress }, { unwanted, behind }) => (progress.scheduled?.due && !unwanted && !behind ? [{}] : []),
  label: () => "Release from the timelock",
  takesWallet: true,
  isWanted: (parent) => parent?.status === "scheduled",
  calls: (parent) => scheduledBy(parent)?.release ?? null,
  sender(parent, { controllers, wallet }) {
    const { anyone, named = [] } = timelockOf(parent, controllers)?.releasers ?? {};
    if (wallet && (anyone || named.includes(wallet))) return ownerOf({ kind: "wallet", address: wallet, balance: 0n });
    return bestOwner(named.map((address) => ownerAt(controllers, address)).filter(({ delayed }) => !delayed));
  },
};

/** Cancels a batch, as the proposer that scheduled it. */
export const unschedule: Helper = {
  name: "timelock cancellation",
  enables: false,
  offers: ({ progress }, { unwanted }) => (progress.scheduled && unwanted ? [{}] : []),
  label: () => "Cancel in the timelock",
  isWanted: (parent) => parent?.progress.scheduled !== undefined,
  calls: (parent) => scheduledBy(parent)?.cancel ?? null,
  sender(parent, { controllers }) {
    const [proposer] = unwrapCalls(asClaimed, openPayload(parent).calls, { delays: false }).callers;
    return ownerAt(controllers, proposer ? checksumAddress(proposer) : parent.address);
  },
};

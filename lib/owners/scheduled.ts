import { checksumAddress } from "@/lib/ntt/address";
import { bestOwner, ownerAt, ownerOf, type Controllers, type Owner } from ".";
import { openPayload } from "./codecs";
import type { Helper } from "./helpers";
import type { Scheduled } from "./wrapper";
import type { Payload } from "./payload";
import { asClaimed, unwrapCalls } from "./unwrap";

/** The batch that a payload schedules in any kind of timelock, if that is all it does. */
export function scheduledBy(payload: Payload): Scheduled | null {
  const { calls } = openPayload(payload);
  return calls.length === 1 ? unwrapCalls(asClaimed, calls).scheduled : null;
}

function timelockOf(parent: Payload, controllers: Controllers): Owner | null {
  const scheduled = scheduledBy(parent);
  return scheduled && ownerAt(controllers, checksumAddress(scheduled.timelock));
}

/** Executes a batch whose delay is over. */
export const release: Helper = {
  name: "timelock release",
  enables: true,
  offers: ({ progress }, { unwanted }) => (progress.scheduled?.due && !unwanted ? [{}] : []),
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

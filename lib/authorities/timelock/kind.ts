import type { Address, Hex } from "@/lib/ntt/address";
import { valueChange } from "../control";
import type { Account, OwnerKind } from "../owner";
import { scheduleCall, unwrapBatch } from "./calls";

/** OpenZeppelin's TimelockController. It cannot list its roles, so these hold only the accounts that were asked about. */
export interface TimelockController extends Account {
  kind: "timelock";
  minDelaySeconds: number;
  proposers: Address[];
  executors: Address[];
  anyoneExecutes: boolean;
}

const executedBy = ({ anyoneExecutes }: TimelockController): string => (anyoneExecutes ? "anyone" : "executors");

export const timelockKind: OwnerKind<TimelockController> = {
  name: "timelock",
  traits: ({ proposers }) => ({ description: "a timelock", actors: proposers }),
  // Its lists of role holders show only the accounts that the config names, so they are not compared.
  changes: (was, now) => [
    ...valueChange("time-lock", "delay in seconds", was.minDelaySeconds, now.minDelaySeconds),
    ...valueChange("open-execution", "executed by", executedBy(was), executedBy(now)),
  ],
  delays: {
    wrap: ({ address, minDelaySeconds }, calls, salt) => [
      scheduleCall({ timelock: address as Hex, calls, salt, delaySeconds: BigInt(minDelaySeconds) }),
    ],
    unwrap: unwrapBatch,
    releasers: ({ anyoneExecutes, executors }) => ({ anyone: anyoneExecutes, named: executors }),
  },
};

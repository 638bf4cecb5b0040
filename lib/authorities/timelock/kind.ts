import { keccak256, stringToBytes } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import { valueChange } from "../control";
import type { Account, OwnerKind, EvmRecogniser } from "../owner";
import { scheduleCall, unwrapBatch } from "./calls";

/** OpenZeppelin's TimelockController. It cannot list its roles, so these hold only the accounts that were asked about. */
export interface TimelockController extends Account {
  kind: "timelock";
  minDelaySeconds: number;
  proposers: Address[];
  executors: Address[];
  anyoneExecutes: boolean;
}

const PROPOSER_ROLE = keccak256(stringToBytes("PROPOSER_ROLE"));
const EXECUTOR_ROLE = keccak256(stringToBytes("EXECUTOR_ROLE"));
const HAS_ROLE = "hasRole(bytes32,address)";

const evm: EvmRecogniser<TimelockController> = {
  questions: [
    { getter: "getMinDelay()" },
    { getter: HAS_ROLE, args: [EXECUTOR_ROLE, 0n] },
    { getter: HAS_ROLE, args: [PROPOSER_ROLE], use: "of-each-account" },
    { getter: HAS_ROLE, args: [EXECUTOR_ROLE], use: "of-each-account" },
  ],
  recognise(contract, account, seen) {
    const [minDelay, openRole] = [contract.word("getMinDelay()"), contract.word(HAS_ROLE, EXECUTOR_ROLE, 0n)];
    if (minDelay === null || openRole === null) return null;
    const holders = (role: Hex): Address[] => seen().filter((item) => contract.word(HAS_ROLE, role, item) === 1n);
    return {
      kind: "timelock",
      ...account,
      minDelaySeconds: Number(minDelay),
      proposers: holders(PROPOSER_ROLE),
      executors: holders(EXECUTOR_ROLE),
      anyoneExecutes: openRole === 1n,
    };
  },
};

const executedBy = ({ anyoneExecutes }: TimelockController): string => (anyoneExecutes ? "anyone" : "executors");

export const timelockKind: OwnerKind<TimelockController> = {
  name: "timelock",
  traits: ({ proposers }) => ({ description: "a timelock", actors: proposers }),
  evm,
  // Its lists of role holders show only the accounts that the config names, so they are not compared.
  changes: (was, now) => [
    ...valueChange("time-lock", "delay in seconds", was.minDelaySeconds, now.minDelaySeconds),
    ...valueChange("open-execution", "executed by", executedBy(was), executedBy(now)),
  ],
  delays: {
    wrap: ({ address, minDelaySeconds }, calls, salt) =>
      scheduleCall({ timelock: address as Hex, calls, salt, delaySeconds: BigInt(minDelaySeconds) }),
    unwrap: unwrapBatch,
    releasers: ({ anyoneExecutes, executors }) => ({ anyone: anyoneExecutes, named: executors }),
  },
};

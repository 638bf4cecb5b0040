import type { Address, Hex } from "@/lib/ntt/address";
import { valueChange } from "../control";
import type { Account, OwnerKind, EvmRecogniser } from "../owner";

/** OpenZeppelin's TimelockController. It cannot list its roles, so these hold only the accounts that were asked about. */
export interface TimelockController extends Account {
  kind: "timelock";
  minDelaySeconds: number;
  proposers: Address[];
  executors: Address[];
  anyoneExecutes: boolean;
}

// Each role is the keccak256 of its name.
const PROPOSER_ROLE = "0xb09aa5aeb3702cfd50b6b62bc4532604938f21248a27a1d5ca736082b6819cc1";
const EXECUTOR_ROLE = "0xd8aa0f3194971a2a116679f7c2090f6939c8d4e01a2a8d7e41d55e5351469e63";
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
  traits: ({ proposers, executors, anyoneExecutes, minDelaySeconds }) => ({
    description: "a timelock",
    actors: proposers,
    releasers: { anyone: anyoneExecutes, named: executors },
    delay: { seconds: minDelaySeconds },
  }),
  evm,
  // Its lists of role holders show only the accounts that the config names, so they are not compared.
  changes: (was, now) => [
    ...valueChange("time-lock", "delay in seconds", was.minDelaySeconds, now.minDelaySeconds),
    ...valueChange("open-execution", "executed by", executedBy(was), executedBy(now)),
  ],
  wraps: "after-delay",
};

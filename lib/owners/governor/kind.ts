import type { Address } from "@/lib/ntt/address";
import { valueChange } from "../control";
import type { Account, OwnerKind } from "../owner";

/** OpenZeppelin's Governor, or Compound's. Its proposals are made with its own tools. */
export interface GovernorController extends Account {
  kind: "governor";
  timelock: Address | null;
}

export const governorKind: OwnerKind<GovernorController> = {
  name: "Governor",
  traits: ({ address, timelock }) => ({ description: "a Governor", actors: [], executor: timelock ?? address }),
  evm: {
    questions: [{ getter: "votingPeriod()" }, { getter: "timelock()" }],
    recognise: (contract, account) =>
      contract.word("votingPeriod()") === null
        ? null
        : { kind: "governor", ...account, timelock: contract.address("timelock()") },
  },
  changes: (was, now) => valueChange("time-lock", "timelock", was.timelock, now.timelock),
  onceUnknown: true,
};

import type { Address } from "@/lib/ntt/address";
import { valueChange } from "../control";
import type { Account, OwnerKind } from "../owner";

/** Compound's Timelock, and its many copies. Its one admin queues, executes and cancels. */
export interface CompoundController extends Account {
  kind: "compound-timelock";
  admin: Address | null;
  pendingAdmin: Address | null;
  delaySeconds: number;
  graceSeconds: number;
}

export const compoundKind: OwnerKind<CompoundController> = {
  name: "Compound timelock",
  traits({ admin, delaySeconds, graceSeconds }) {
    const named = admin === null ? [] : [admin];
    return {
      description: "a Compound timelock",
      actors: named,
      releasers: { anyone: false, named },
      delay: { seconds: delaySeconds, graceSeconds },
    };
  },
  evm: {
    questions: [
      { getter: "GRACE_PERIOD()" },
      { getter: "delay()" },
      { getter: "queuedTransactions(bytes32)" },
      { getter: "pendingAdmin()" },
      { getter: "admin()", use: "follow" },
    ],
    recognise(contract, account) {
      const [grace, delay] = [contract.word("GRACE_PERIOD()"), contract.word("delay()")];
      if (grace === null || delay === null || contract.word("queuedTransactions(bytes32)") !== 0n) return null;
      const [admin, pendingAdmin] = [contract.address("admin()"), contract.address("pendingAdmin()")];
      const times = { delaySeconds: Number(delay), graceSeconds: Number(grace) };
      return { kind: "compound-timelock", ...account, admin, pendingAdmin, ...times };
    },
  },
  changes: (was, now) => [
    ...valueChange("time-lock", "delay in seconds", was.delaySeconds, now.delaySeconds),
    ...valueChange("owner", "admin", was.admin, now.admin),
    ...valueChange("member", "pending admin", was.pendingAdmin, now.pendingAdmin),
  ],
  onceUnknown: true,
  wraps: "after-delay",
};

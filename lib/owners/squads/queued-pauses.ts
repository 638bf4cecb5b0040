import type { Address } from "@/lib/ntt/address";
import type { Connection } from "@/lib/rpc/connection";
import { askEach } from "@/lib/rpc/each";
import { mostCommon } from "@/lib/rpc/urgent";
import type { QueuedPauses } from "../driver";
import type { SquadsController } from "./kind";
import { onlyPauses, unpauses } from "./pause";
import { pendingSquadsTransactions } from "./pending";

async function queueAt(connection: Connection, vault: SquadsController, manager: Address): Promise<QueuedPauses> {
  const pending = await pendingSquadsTransactions(connection, vault);
  const own = pending.filter(({ vaultIndex }) => vaultIndex === vault.vaultIndex);
  return {
    pauses: own
      .filter(({ kind, calls }) => kind === "vault" && onlyPauses(calls, { manager, vault: vault.address }))
      .map(({ index, approvals, status }) => ({ index, approvals, approved: status === "approved" })),
    warnings: own
      .filter(({ status, calls }) => status === "approved" && unpauses(calls, manager))
      .map(({ index }) => ({
        code: "standing-unpause",
        message: `Squads transaction ${index} is an approved unpause: any member with Execute can undo a pause with it.`,
        fix: "Have the members vote to cancel it.",
      })),
  };
}

/**
 * The pauses and unpauses queued in a multisig for a manager, whoever made them. The sender key will execute any
 * approved pause, so a majority of endpoints must agree that it is one. A warning needs only half of them.
 */
export async function readQueue(
  connection: Connection,
  vault: SquadsController,
  manager: Address,
): Promise<QueuedPauses> {
  const answers = await askEach(connection, (each) => queueAt(each, vault, manager));
  const queues = answers.map(({ value }) => value);
  const share = (has: (queue: QueuedPauses) => boolean): number => queues.filter(has).length / queues.length;
  const pauses = mostCommon(queues.flatMap((queue) => queue.pauses));
  return {
    pauses: pauses
      .filter(({ index }, i) => pauses.findIndex((other) => other.index === index) === i)
      .filter(({ index }) => share((queue) => queue.pauses.some((other) => other.index === index)) > 0.5)
      .sort((a, b) => a.index - b.index),
    warnings: mostCommon(queues.flatMap(({ warnings }) => warnings)).filter(
      ({ message }) => share(({ warnings }) => warnings.some((other) => other.message === message)) >= 0.5,
    ),
  };
}

import type { CallGroup } from "@/lib/ntt/call";
import type { SquadsController } from "@/lib/ntt/controller";
import type { Authority } from "../authority";
import type { SquadsPayload } from "../payload";
import { batchesOf, requireSender } from "../wallet/batches";
import { solanaCalls } from "../wallet/solana-message";
import { fitsTransaction } from "../wallet/solana-transaction";
import { readMultisig } from "./accounts";
import { ephemeralSigner } from "./addresses";
import { createCalls, executeCalls } from "./instructions";
import { compileMessage } from "./message";
import { observe } from "./observe";
import { prepare } from "./prepare";

/** Every payload leaves room for a memo of this many bytes. */
const MEMO_ROOM = 60;

/** Squads' heap fills with each use of an account, so a message that fits can still be impossible to execute. */
const MOST_ACCOUNT_USES = 64;

function fitsHeap(groups: CallGroup[]): boolean {
  const calls = solanaCalls(groups.flatMap((group) => group.calls));
  return calls.reduce((uses, { accounts }) => uses + accounts.length + 1, 0) <= MOST_ACCOUNT_USES;
}

function payloadOf({ address, multisig, vaultIndex }: SquadsController, groups: CallGroup[]): SquadsPayload {
  const message = compileMessage(address, solanaCalls(groups.flatMap(({ calls }) => calls)));
  const cost = groups.reduce((sum, group) => sum + group.cost, 0n);
  return { authority: "squads", address, multisig, vaultIndex, message, cost };
}

/** Measures both of a payload's large transactions at their largest. */
function fits(payload: SquadsPayload): boolean {
  // A member whose address the message does not name, and so cannot share.
  const member = ephemeralSigner({ multisig: payload.multisig, index: 0 }, 0);
  const act = { payload, index: 1, member };
  return (
    fitsTransaction({ payer: member, calls: createCalls({ ...act, approve: true, memo: " ".repeat(MEMO_ROOM) }) }) &&
    fitsTransaction({ payer: member, calls: executeCalls({ ...act, topUp: 1n }) })
  );
}

/** A Squads v4 vault as the owner. */
export const squadsAuthority: Authority<SquadsPayload, SquadsController> = {
  async pack(connection, { controller, groups }) {
    requireSender(groups, controller.address);
    const batches = batchesOf(groups, (batch) => fitsHeap(batch) && fits(payloadOf(controller, batch)));
    // The controller may be from an old reading, and an older transaction with the same calls is not this one.
    const { multisig } = await readMultisig(connection, controller.multisig);
    const from = Math.max(multisig.transactionIndex, controller.transactionIndex) + 1;
    return batches.map((batch) => ({ payload: payloadOf(controller, batch), groups: batch, tracking: { from } }));
  },
  observe,
  prepare,
};

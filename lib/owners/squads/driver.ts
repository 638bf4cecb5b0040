import type { CallGroup } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { configCall, configuredBy, memberActions } from "@/lib/platforms/solana/squads-config";
import { batchesOf, fitsTransaction } from "@/lib/platforms/solana/tx/build";
import { solanaCalls, sameCalls, withoutMemos } from "@/lib/platforms/solana/tx/calls";
import type { Connection } from "@/lib/rpc/connection";
import { requireSender, type Adoption, type Packed, type Driver } from "../driver";
import type { SquadsPayload } from "../payload";
import { readMultisig } from "./accounts";
import { ephemeralSigner } from "./addresses";
import { toBase58Message } from "./export";
import { createCalls, executeCalls } from "./instructions";
import type { SquadsController } from "./kind";
import { findMemos } from "./memos";
import { compileMessage } from "./message";
import { observe } from "./observe";
import { pendingSquadsTransactions } from "./pending";
import { prepare } from "./prepare";
import { readQueue } from "./queued-pauses";

/** Every payload leaves room for a memo of this many bytes. */
const MEMO_ROOM = 60;

/** Squads' heap fills with each use of an account, so a message that fits can still be impossible to execute. */
const MOST_ACCOUNT_USES = 64;

function fitsHeap(groups: CallGroup[]): boolean {
  const calls = solanaCalls(groups.flatMap((group) => group.calls));
  return calls.reduce((uses, { accounts }) => uses + accounts.length + 1, 0) <= MOST_ACCOUNT_USES;
}

const isConfig = (groups: CallGroup[]): boolean => groups.some(({ calls }) => calls.some(configuredBy));

/** Changes to the multisig land as one: the first config transaction to execute makes any other stale. */
function asOneGroup({ address, multisig }: SquadsController, groups: CallGroup[]): CallGroup {
  const actions = solanaCalls(groups.flatMap(({ calls }) => calls)).flatMap((call) => {
    const own = configuredBy(call) === multisig && memberActions(call);
    if (own) return own;
    throw new UserError("Squads changes its members in a transaction of their own. Propose the rest separately.");
  });
  const changes = groups.flatMap((group) => group.changes);
  return { changes, calls: [configCall(multisig, actions)], sender: address, cost: 0n };
}

function payloadOf({ address, multisig, vaultIndex }: SquadsController, groups: CallGroup[]): SquadsPayload {
  const calls = solanaCalls(groups.flatMap((group) => group.calls));
  const cost = groups.reduce((sum, group) => sum + group.cost, 0n);
  const common = { authority: "squads", address, multisig, vaultIndex } as const;
  if (calls[0] && isConfig(groups)) return { ...common, config: true, message: calls[0].data, cost };
  return { ...common, message: compileMessage(address, calls), cost };
}

/** Measures both of a payload's large transactions at their largest. */
function fits(payload: SquadsPayload): boolean {
  // Measure with a member that the message does not name, so that its key adds to the size.
  const member = ephemeralSigner({ multisig: payload.multisig, index: 0 }, 0);
  const act = { payload, index: 1, member };
  return (
    fitsTransaction({ payer: member, calls: createCalls({ ...act, approve: true, memo: " ".repeat(MEMO_ROOM) }) }) &&
    fitsTransaction({ payer: member, calls: executeCalls({ ...act, topUp: 1n }) })
  );
}

/** Where the same calls already wait in the multisig, the leg follows that transaction and makes no second one. */
async function adopt(
  connection: Connection,
  { controller, calls, packed, claimed }: Adoption<SquadsPayload, SquadsController>,
): Promise<Packed<SquadsPayload>> {
  const [pending, own] = await Promise.all([pendingSquadsTransactions(connection, controller), claimed()]);
  const twin = pending.findLast(
    (other) =>
      (other.kind === "config" || (other.kind === "vault" && other.vaultIndex === controller.vaultIndex)) &&
      !own.has(other.index) &&
      sameCalls(withoutMemos(other.calls), solanaCalls(calls)),
  );
  if (twin === undefined) return packed;
  const tracking = { from: twin.index, index: twin.index };
  // It throws unless the transaction is exactly the payload, down to each account's flags.
  return observe(connection, { leg: { payload: packed.payload, tracking, signatures: [] } }).then(
    () => ({ ...packed, tracking }),
    () => packed,
  );
}

/** A Squads v4 vault as the owner. */
export const squadsDriver: Driver<SquadsPayload, SquadsController> = {
  async pack(connection, { controller, groups }) {
    requireSender(groups, controller.address);
    const parts = isConfig(groups) ? [asOneGroup(controller, groups)] : groups;
    const batches = batchesOf(parts, (batch) => fitsHeap(batch) && fits(payloadOf(controller, batch)));
    // The controller may be from an old reading, and an older transaction with the same calls is not this one.
    const { multisig } = await readMultisig(connection, controller.multisig);
    const from = Math.max(multisig.transactionIndex, controller.transactionIndex) + 1;
    return batches.map((batch) => ({ payload: payloadOf(controller, batch), groups: batch, tracking: { from } }));
  },
  observe,
  prepare,
  findMemos,
  queuedPauses: readQueue,
  adopt,
  exportFile: (payload) => ({ suffix: ".squads.txt", text: `${toBase58Message(payload)}\n` }),
};

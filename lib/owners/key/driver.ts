import { traitsOf } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { transactionsFor } from "@/lib/platforms";
import type { Connection } from "@/lib/rpc/connection";
import { callsFile, requireSender, type Driver } from "../driver";
import type { WalletPayload } from "../payload";
import { openProgress, uncontested, type AskClaims, type Progress, type Tracked } from "../progress";
import type { KeyController } from "./kind";

async function observe(
  connection: Connection,
  { leg, claims = uncontested }: { leg: Tracked<WalletPayload>; claims?: AskClaims },
): Promise<Progress> {
  const { payload } = leg;
  const { credited, ...tracking } = leg.tracking;
  const sent = [...new Set(tracking.sent)];
  const transactions = await transactionsFor(connection.chain);
  const outcomes = await Promise.all(
    sent.map((id) => transactions.outcome(connection, { transaction: payload, after: tracking.from, id })),
  );
  const executed = sent.filter((_id, i) => outcomes[i] === "executed");
  const { taken } = await (executed.some((id) => id !== credited) ? claims : uncontested)();
  const id = executed.find((each) => each === credited) ?? executed.find((each) => !taken.includes(each));
  if (id === undefined) {
    const actors = outcomes.includes("pending") ? {} : { execute: [payload.address] };
    return { ...openProgress("approved", tracking), actors };
  }
  const transaction = { id, sender: payload.address };
  return { ...openProgress("executed", { ...tracking, credited: id }), approvals: [payload.address], transaction };
}

/** A plain key as the owner: its one action is to send the calls itself. */
export const keyDriver: Driver<WalletPayload, KeyController> = {
  async pack(connection, { controller: { address }, groups }) {
    requireSender(groups, address);
    const { network, chain } = connection;
    const chainId = traitsOf(chain).signedChainId(network, chain);
    const { batches, block } = await (await transactionsFor(chain)).split(connection, { address, groups });
    return batches.map((batch) => ({
      payload: { authority: "wallet", address, chainId, calls: batch.flatMap(({ calls }) => calls) },
      groups: batch,
      tracking: { from: block },
    }));
  },

  observe,

  async prepare(connection, { leg, action, actor }) {
    const { payload } = leg;
    if (action !== "execute") throw new UserError(`A plain wallet can only execute, not ${action}.`);
    if (actor !== payload.address) {
      throw new UserError(`Only ${payload.address} can send this. Connect that wallet.`, "forbidden");
    }
    const { transaction, actors } = await observe(connection, { leg });
    if (transaction !== null) throw new UserError(`This was already executed, in ${transaction.id}.`, "conflict");
    if (actors.execute === undefined) {
      throw new UserError("This was already sent and is still pending. Wait for it to land or be dropped.", "conflict");
    }
    return (await transactionsFor(connection.chain)).request(connection, payload);
  },

  exportFile: callsFile,
};

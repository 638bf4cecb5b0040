import { base64 } from "@scure/base";
import { fromUniversal, toUniversal } from "@/lib/ntt/address";
import type { Transfers } from "@/lib/platforms/transfers";
import { pda } from "../addresses";
import { readerOf } from "../bytes";
import { getAccounts } from "../client";
import { solanaRequest } from "../tx/request";
import { sentMessageAccount } from "./calls";
import { nextStep } from "./next-step";
import { isPrepared, solanaOutcome } from "./outcome";
import { scanSolana } from "./scan";

/** Where the core's message account holds its sequence. */
const SEQUENCE_OFFSET = 49;

export const solanaTransfers: Transfers = {
  scan: scanSolana,
  // The program takes the core's fee from the payer by itself.
  sendingFee: async () => 0n,

  async publications(connection, { chain, transceivers, core }, messageId) {
    const addresses = transceivers.map(({ address }) => sentMessageAccount(address, fromUniversal(chain, messageId)));
    const { accounts } = await getAccounts(connection, addresses);
    return transceivers.flatMap(({ address }, i) => {
      const account = accounts[i];
      if (!account || account.owner !== core) return [];
      return {
        emitter: toUniversal(pda.emitter(address)),
        sequence: readerOf(account.data, SEQUENCE_OFFSET).bigint(8),
      };
    });
  },

  // `prepare` reads how far a redeem has got.
  isVaaConsumed: async () => false,

  async prepare(connection, plan, from) {
    const { remaining, ...step } = await nextStep(connection, plan, from);
    return { request: await solanaRequest(connection, { payer: from, ...step }), remaining };
  },

  refuseResult(result, { plan, address }) {
    const bytes = Buffer.from(result, "base64");
    if (base64.encode(bytes) === result && isPrepared(plan, address, bytes)) return null;
    return "Give the transaction that was prepared for this ticket, signed and in base64.";
  },

  outcome: solanaOutcome,
};

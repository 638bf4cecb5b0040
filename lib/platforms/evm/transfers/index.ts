import type { Hex } from "@/lib/ntt/address";
import type { Transfers } from "@/lib/platforms/transfers";
import { evmOutcome } from "./outcome";
import { evmRequest, isVaaConsumed, sendingFee } from "./request";
import { scanEvm } from "./scan";

export const evmTransfers: Transfers = {
  scan: scanEvm,
  sendingFee,
  // An EVM message leaves only a log, which the scan reads, so there is no state to look up.
  publications: async () => [],
  isVaaConsumed,
  prepare: async (connection, plan, from) => ({
    request: await evmRequest(connection, plan, from as Hex),
    remaining: 0,
  }),
  // The wallet has sent it already.
  refuseResult: () => null,
  outcome: evmOutcome,
};

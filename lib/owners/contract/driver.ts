import { UserError } from "@/lib/ntt/problem";
import { callsFile, type Driver } from "../driver";
import { evmCalls } from "../evm-call";
import { openProgress } from "../progress";
import { proposalFile } from "./files";
import type { ContractController, ExternalPayload } from "./kind";

/** For an owner that the console cannot sign for: calls are exported, and count as executed once their effect shows. */
export const contractDriver: Driver<ExternalPayload, ContractController> = {
  pack: (_connection, { controller, groups }) => {
    const calls = groups.flatMap((group) => group.calls);
    const payload: ExternalPayload = { authority: "external", address: controller.address, calls };
    return Promise.resolve([{ payload, groups, tracking: { from: 0 } }]);
  },
  observe: (_connection, { leg }) => Promise.resolve(openProgress("approved", leg.tracking)),
  prepare: (_connection, { leg }) =>
    Promise.reject(
      new UserError(
        `The console cannot drive ${leg.payload.address}. Download the calls and send them with its own tools.`,
      ),
    ),
  otherFormats: ({ calls }) => (evmCalls(calls).length > 0 ? ["proposal"] : []),
  exportFile: (payload, options) =>
    options.format === "proposal" && evmCalls(payload.calls).length > 0
      ? proposalFile(payload.address, evmCalls(payload.calls), options)
      : callsFile(payload, options),
};

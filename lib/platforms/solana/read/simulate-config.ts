import { may, rosterOf, votersOf, type Permission } from "@/lib/owners/roster";
import { readMultisig } from "@/lib/owners/squads/accounts";
import { approvalCalls, createConfigCall, executeConfigCall } from "@/lib/owners/squads/config-transaction";
import type { Address } from "@/lib/ntt/address";
import type { SimulateOptions, Simulation } from "@/lib/platforms/platform";
import type { Connection } from "@/lib/rpc/connection";
import { simulateTransaction } from "../client";
import { explainFailure } from "../errors";
import { parseMultisig } from "../squads-accounts";
import { configuredBy } from "../squads-config";
import type { SolanaState } from "../state";
import { MAX_TRANSACTION_BYTES, unsignedTransaction } from "../tx/message";
import { feePayers, isPayerFailure, noFeePayer } from "./probe";

const ONLY_CREATED =
  "Squads accepts the transaction. Its time lock or its many voters kept the vote from being simulated.";

/** Runs a config transaction from its creation, through the members' votes, to its execution. Nothing is signed. */
export async function simulateConfig(connection: Connection, options: SimulateOptions): Promise<Simulation> {
  const { state, sender, calls } = options;
  const [call, other] = calls;
  const vault = state.controllers[sender];
  if (call === undefined || other !== undefined || vault?.kind !== "squads" || configuredBy(call) !== vault.multisig) {
    return { ok: false, reason: "A Squads multisig is changed only by a config transaction of its own." };
  }
  const { multisig } = vault;
  const now = (await readMultisig(connection, multisig)).multisig;
  const { signers = [] } = rosterOf({ ...vault, ...now }) ?? {};
  const voters = votersOf({ signers }).slice(0, now.threshold);
  // A voter is preferred, since each further signer takes room.
  function memberWho(permission: Permission): Address {
    const able = signers.filter((signer) => may(signer, permission)).map(({ address }) => address);
    return able.find((address) => voters.includes(address)) ?? able[0] ?? sender;
  }

  const controllers = async () => Object.values(state.controllers);
  const likely = [(state as SolanaState).solana?.feePayer];
  for await (const payer of feePayers(connection, { likely, controllers })) {
    const act = { multisig, index: now.transactionIndex + 1, member: memberWho("initiate"), payer };
    const create = createConfigCall({ ...act, actions: call.data });
    const execute = executeConfigCall({ ...act, member: memberWho("execute") });
    const whole = unsignedTransaction(payer, [create, ...approvalCalls(act, voters), execute]);
    const isWhole = now.timeLockSeconds === 0 && whole.length <= MAX_TRANSACTION_BYTES;
    const transaction = isWhole ? whole : unsignedTransaction(payer, [create]);
    const result = await simulateTransaction(connection, transaction, [multisig]);
    const lacksRent = /InsufficientFundsForRent|insufficient lamports/.test(JSON.stringify([result.err, result.logs]));
    if (isPayerFailure(result) || lacksRent) continue;
    // Someone created a transaction in the meantime, and took the index.
    if (result.err !== null && (await readMultisig(connection, multisig)).multisig.transactionIndex >= act.index) {
      return simulateConfig(connection, options);
    }
    if (result.err !== null) return { ok: false, reason: explainFailure(result) };
    const left = isWhole ? parseMultisig(result.accounts[0]) : null;
    if (left === null) return { ok: true, after: null, caveat: ONLY_CREATED };
    const after = Object.values(state.controllers).map((controller) => {
      const isOwn = controller.kind === "squads" && controller.multisig === multisig;
      return [controller.address, isOwn ? { ...controller, ...left } : controller] as const;
    });
    return { ok: true, after: { ...state, controllers: Object.fromEntries(after) } };
  }
  throw noFeePayer(connection);
}

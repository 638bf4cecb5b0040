import { base64 } from "@scure/base";
import { VersionedTransaction } from "@solana/web3.js";
import type { WalletRequest } from "@/lib/owners/payload";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { wouldFail } from "@/lib/platforms/pause/obstacles";
import type { Pauser } from "@/lib/platforms/pause/pauser";
import { isKey, type Sender } from "@/lib/platforms/pause/senders";
import type { Drill, Obstacle, Target } from "@/lib/platforms/pause/target";
import type { Connection } from "@/lib/rpc/connection";
import { choose } from "@/lib/rpc/urgent";
import { pda } from "../addresses";
import { setPaused } from "../calls";
import { getAccounts, isBlockhashValid, simulateTransaction } from "../client";
import { explainFailure } from "../errors";
import { parseConfig } from "../read/ntt-accounts";
import { buildTransaction } from "../tx/build";
import { solanaRequest } from "../tx/request";
import { badFeeCap, look, lowOnSol, PAUSE_UNITS, reserveLamports, stands, vetted, type Standing } from "./look";
import { solanaPress } from "./press";

const executorsOf = ({ multisig }: Standing): Address[] =>
  multisig.members.filter(({ execute }) => execute).map(({ address }) => address);

/** Executes as `sender`, or else as any member who could, and reads the manager afterwards. */
async function simulate(connection: Connection, standing: Standing, sender: Address | null): Promise<Obstacle[]> {
  const { manager } = standing;
  const executors = executorsOf(standing);
  const { accounts } = sender === null ? await getAccounts(connection, executors) : { accounts: [] };
  const payer = sender ?? executors.find((_, i) => (accounts[i]?.lamports ?? 0n) >= reserveLamports());
  if (payer === undefined) {
    return [{ code: "no-executor", message: "No member with Execute has SOL for the fee.", fix: "Send SOL to one." }];
  }
  const transaction = buildTransaction({ payer, calls: standing.calls(payer), units: PAUSE_UNITS });
  const result = await simulateTransaction(connection, transaction.serialize(), [pda.config(manager)]);
  if (result.err !== null) return [wouldFail(explainFailure(result))];
  const noEffect = parseConfig(result.accounts[0], manager)?.paused === false;
  return noEffect ? [wouldFail("It executes, and the manager is still running afterwards.")] : [];
}

async function drill(connection: Connection, target: Target, sender: Sender): Promise<Drill> {
  const seen = await look(connection, target, isKey(sender) ? sender.address : null);
  if (seen.paused) return { paused: true, armed: false, obstacles: [], alsoPauses: [] };
  const { standing, balance } = seen;
  const found = { paused: false, armed: target.squadsPauses.length > 0, alsoPauses: [] };
  if (!stands(standing)) return { ...found, obstacles: [standing] };
  const refusal = badFeeCap();
  if (refusal !== null) return { ...found, obstacles: [refusal] };

  let key = vetted(sender, standing.multisig);
  if (isKey(key) && balance < reserveLamports()) key = lowOnSol(key.address, balance);
  const failures = await simulate(connection, standing, isKey(key) ? key.address : null);
  return { ...found, obstacles: [...failures, ...(isKey(key) ? [] : [key])] };
}

const transactionOf = (request: WalletRequest): string => (request.type === "solana-send" ? request.transaction : "");

export const solanaPauser: Pauser = {
  press: solanaPress,
  drill: (connection, { drilled, sender }) => Promise.all(drilled.map((target) => drill(connection, target, sender))),

  async request(connection, { targets, wanted: [manager], from }) {
    const target = targets.find((candidate) => candidate.manager === manager);
    if (target === undefined) return null;
    return choose<WalletRequest>(connection, {
      async propose(each) {
        const seen = await look(each, target, null);
        if (seen.paused || !stands(seen.standing)) return null;
        const refusal = `${from} is not a member of the multisig with Execute. Switch to one that is.`;
        if (!executorsOf(seen.standing).includes(from)) throw new UserError(refusal, "forbidden");
        return solanaRequest(each, { payer: from, calls: seen.standing.calls(from) });
      },
      keyOf: transactionOf,
      async works(each, request) {
        const bytes = base64.decode(transactionOf(request));
        const blockhash = VersionedTransaction.deserialize(bytes).message.recentBlockhash;
        const [{ err }, valid] = await Promise.all([
          simulateTransaction(each, bytes),
          isBlockhashValid(each, blockhash),
        ]);
        return err === null && valid;
      },
    });
  },

  soloRequest: (connection, { manager, from }) =>
    solanaRequest(connection, { payer: from, calls: [setPaused({ manager, sender: from }, true)] }),
};

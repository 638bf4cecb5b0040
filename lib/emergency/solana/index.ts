import { base64 } from "@scure/base";
import { solanaRequest } from "@/lib/authorities/wallet/solana-request";
import { buildTransaction } from "@/lib/authorities/wallet/solana-transaction";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";
import { pda } from "@/lib/platforms/solana/addresses";
import { getAccounts, simulateTransaction } from "@/lib/platforms/solana/client";
import { explainFailure } from "@/lib/platforms/solana/errors";
import { parseConfig } from "@/lib/platforms/solana/ntt-accounts";
import { wouldFail } from "../obstacles";
import type { Pauser } from "../pauser";
import { isKey } from "../senders";
import type { Obstacle } from "../target";
import { look, lowOnSol, RESERVE_LAMPORTS, stands, vetted, type Standing } from "./look";
import { PAUSE_UNITS, solanaPress } from "./press";

const executorsOf = ({ multisig }: Standing): Address[] =>
  multisig.members.filter(({ execute }) => execute).map(({ address }) => address);

/** Executes as `sender`, or else as any member who could, and reads the manager afterwards. */
async function simulate(
  connection: Connection,
  { standing, manager, sender }: { standing: Standing; manager: Address; sender: Address | null },
): Promise<Obstacle[]> {
  const executors = executorsOf(standing);
  const { accounts } = sender === null ? await getAccounts(connection, executors) : { accounts: [] };
  const payer = sender ?? executors.find((_, i) => (accounts[i]?.lamports ?? 0n) >= RESERVE_LAMPORTS);
  if (payer === undefined) {
    return [{ code: "no-executor", message: "No member with Execute has SOL for the fee.", fix: "Send SOL to one." }];
  }
  const transaction = buildTransaction({ payer, calls: standing.calls(payer), units: PAUSE_UNITS });
  const result = await simulateTransaction(connection, base64.encode(transaction.serialize()), {
    accounts: [pda.config(manager)],
  });
  if (result.err !== null) return [wouldFail(explainFailure(result))];
  const noEffect = parseConfig(result.accounts[0], manager)?.paused === false;
  return noEffect ? [wouldFail("It executes, and the manager is still running afterwards.")] : [];
}

export const solanaPauser: Pauser = {
  press: solanaPress,

  async drill(connection, { target, sender }) {
    const seen = await look(connection, target, isKey(sender) ? sender.address : null);
    if (seen.paused) return { paused: true, armed: false, obstacles: [], alsoPauses: [] };
    const { standing, balance } = seen;
    const found = { paused: false, armed: target.squadsPauses.length > 0, alsoPauses: [] };
    if (!stands(standing)) return { ...found, obstacles: [standing] };

    let key = vetted(sender, standing.multisig);
    if (isKey(key) && balance < RESERVE_LAMPORTS) key = lowOnSol(key.address, balance);
    const trial = { standing, manager: target.manager, sender: isKey(key) ? key.address : null };
    return { ...found, obstacles: [...(await simulate(connection, trial)), ...(isKey(key) ? [] : [key])] };
  },

  async request(connection, { targets, wanted: [manager], from }) {
    const target = targets.find((candidate) => candidate.manager === manager);
    const seen = target && (await look(connection, target, null));
    if (seen === undefined || seen.paused || !stands(seen.standing)) return null;
    if (!executorsOf(seen.standing).includes(from)) {
      throw new UserError(`${from} is not a member of the multisig with Execute. Switch to one that is.`, "forbidden");
    }
    return solanaRequest(connection, { payer: from, calls: seen.standing.calls(from) });
  },
};

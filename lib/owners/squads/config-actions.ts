import { generated, types } from "@sqds/multisig";
import { displayAmount } from "@/lib/ntt/amount";
import { SYSTEM_PROGRAM } from "@/lib/platforms/solana/program-ids";
import type { Multisig } from "@/lib/platforms/solana/squads-accounts";

const PERIODS: Record<generated.Period, string> = {
  [generated.Period.OneTime]: "once",
  [generated.Period.Day]: "a day",
  [generated.Period.Week]: "a week",
  [generated.Period.Month]: "a month",
};

const SOL_DECIMALS = 9;
const list = new Intl.ListFormat("en");

const lockInWords = (seconds: number): string => (seconds === 0 ? "none" : `${seconds.toLocaleString("en")} s`);

function spendingLimitInWords(limit: generated.ConfigActionRecord["AddSpendingLimit"]): string {
  const units = BigInt(limit.amount.toString());
  const amount =
    limit.mint.toBase58() === SYSTEM_PROGRAM
      ? `${displayAmount({ units, decimals: SOL_DECIMALS })} SOL`
      : `${displayAmount({ units, decimals: 0 })} base units of the token ${limit.mint}`;
  const to = limit.destinations.length === 0 ? "any address" : list.format(limit.destinations.map(String));
  const who = list.format(limit.members.map(String));
  return `Lets ${who} send ${amount} ${PERIODS[limit.period]} from vault ${limit.vaultIndex} to ${to}, with no vote.`;
}

/** Says in a sentence what one action of a config transaction would do to a multisig. */
export function describeConfigAction(action: generated.ConfigAction, multisig: Multisig): string {
  switch (action.__kind) {
    case "AddMember": {
      const { key, permissions } = action.newMember;
      const held = Object.entries(types.Permission).filter(([, bit]) => types.Permissions.has(permissions, bit));
      const may = held.length === 0 ? "do nothing" : list.format(held.map(([name]) => name.toLowerCase()));
      return `Adds the member ${key}, who may ${may}.`;
    }
    case "RemoveMember":
      return `Removes the member ${action.oldMember}.`;
    case "ChangeThreshold":
      return `Changes the approvals needed from ${multisig.threshold} to ${action.newThreshold}.`;
    case "SetTimeLock":
      return `Changes the time lock from ${lockInWords(multisig.timeLockSeconds)} to ${lockInWords(action.newTimeLock)}.`;
    case "AddSpendingLimit":
      return spendingLimitInWords(action);
    case "RemoveSpendingLimit":
      return `Removes the spending limit ${action.spendingLimit}.`;
    case "SetRentCollector":
      return action.newRentCollector === null
        ? "Stops reclaiming the rent of finished transactions."
        : `Sends the rent of finished transactions to ${action.newRentCollector}.`;
  }
}

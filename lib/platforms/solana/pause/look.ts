import { lockedUntil, parseProposal, parseTransaction } from "@/lib/owners/squads/accounts";
import { proposalAddress, transactionAddress } from "@/lib/owners/squads/addresses";
import { executeCalls } from "@/lib/owners/squads/instructions";
import { onlyPauses, squadsPausePayload } from "@/lib/owners/squads/pause";
import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { messageOf } from "@/lib/ntt/problem";
import { noManager, REARM, UNARMED } from "@/lib/platforms/pause/obstacles";
import { isKey, senderVariable, tooPowerful, type Sender } from "@/lib/platforms/pause/senders";
import type { Obstacle, SquadsPause, Target } from "@/lib/platforms/pause/target";
import type { Connection } from "@/lib/rpc/connection";
import { maxUnitPrice } from "@/lib/runtime/priority-fee";
import { pda } from "../addresses";
import { getAccounts, type MaybeAccount } from "../client";
import { CLOCK_SYSVAR } from "../program-ids";
import { clockTime } from "../read/native-accounts";
import { parseConfig } from "../read/ntt-accounts";
import { parseMultisig, vaultAddress, type Multisig } from "../squads-accounts";
import { callsOf } from "../tx/calls";

/** A pause that a member with Execute could execute now. */
export interface Standing {
  manager: Address;
  multisig: Multisig;
  calls(member: Address): SolanaCall[];
}

export type Look = { slot: number } & (
  { paused: true } | { paused: false; standing: Standing | Obstacle; balance: bigint }
);

export const stands = (standing: Standing | Obstacle): standing is Standing => "calls" in standing;

interface AccountsRead {
  manager: Address;
  owner: Address;
  now: number;
  account(address: Address): MaybeAccount;
}

/** Checks what the accounts really hold, so that a sender key can never be made to execute anything but a pause. */
function judge(place: SquadsPause, { manager, owner, now, account }: AccountsRead): Standing | Obstacle {
  const obstacle = (code: string, predicate: string, fix = REARM): Obstacle => ({
    code,
    message: `Squads transaction ${place.index} ${predicate}.`,
    fix,
  });
  const multisig = parseMultisig(account(place.multisig));
  const proposal = parseProposal(account(proposalAddress(place)));
  const transaction = parseTransaction(account(transactionAddress(place)));
  if (multisig === null || proposal === null || transaction?.kind !== "vault") {
    return obstacle("pause-spent", "is no longer on chain");
  }
  const { vaultIndex, message } = transaction;
  const vault = vaultAddress(place.multisig, vaultIndex);
  if (vault !== owner) return obstacle("role-moved", "is from a vault that is no longer the owner");
  if (!onlyPauses(callsOf(message), { manager, vault })) return obstacle("not-a-pause", "does more than pause");
  if (proposal.status === "executed")
    return obstacle("pause-spent", "has been executed, which used up the armed pause");
  if (proposal.status !== "approved") return obstacle("pause-spent", `is ${proposal.status}, so it cannot be executed`);
  const end = lockedUntil(proposal, { multisig, now });
  if (end !== null) {
    const until = `${new Date(end * 1000).toISOString().slice(0, 19).replace("T", " ")} UTC`;
    return obstacle("time-locked", `is time-locked until ${until}`, "Wait for the time lock to end.");
  }
  const payload = squadsPausePayload({ address: vault, multisig: place.multisig, vaultIndex }, manager);
  const act = { payload, index: place.index, accounts: message.keys };
  return { manager, multisig, calls: (member) => executeCalls({ ...act, member }) };
}

/** Reads a manager, its armed pauses and the payer's balance, in one request. */
export async function look(connection: Connection, target: Target, payer: Address | null): Promise<Look> {
  const { manager, squadsPauses } = target;
  const places = squadsPauses.flatMap((place) => [place.multisig, proposalAddress(place), transactionAddress(place)]);
  const addresses = [pda.config(manager), CLOCK_SYSVAR, ...places, ...(payer === null ? [] : [payer])];
  const { accounts, slot } = await getAccounts(connection, addresses);
  const account = (address: Address): MaybeAccount => accounts[addresses.indexOf(address)];
  const balance = (payer !== null && account(payer)?.lamports) || 0n;
  const [config, clock] = [parseConfig(accounts[0], manager), accounts[1]];
  if (config === null) return { slot, paused: false, standing: noManager(target.chain, manager), balance };
  if (config.paused) return { slot, paused: true };

  const now = clock ? clockTime(clock) : Date.now() / 1000;
  const judged = squadsPauses.map((place) => judge(place, { manager, owner: config.owner, now, account }));
  return { slot, paused: false, standing: judged.find(stands) ?? judged.at(-1) ?? UNARMED, balance };
}

/** The sender, if it is a member with Execute and nothing more. */
export function vetted(sender: Sender, { members, configAuthority }: Multisig): Sender {
  if (!isKey(sender)) return sender;
  const { address } = sender;
  const member = members.find((candidate) => candidate.address === address);
  if (member?.vote || member?.initiate || configAuthority === address) return tooPowerful("solana", address);
  if (member?.execute) return sender;
  return {
    code: "sender-not-member",
    message: `The sender key ${address} is not a member of the multisig with Execute.`,
    fix: `Add it as a member with Execute alone, or correct ${senderVariable("solana")}.`,
  };
}

export const PAUSE_UNITS = 200_000;

/** An account's own rent, and ten transactions at the highest fee. */
export const reserveLamports = (): bigint => 1_000_000n + (10n * BigInt(PAUSE_UNITS * maxUnitPrice())) / 1_000_000n;

export function lowOnSol(address: Address, balance: bigint): Obstacle {
  return {
    code: "sender-unfunded",
    message: `The sender key holds ${Number(balance) / 1e9} SOL, too little for fees.`,
    fix: `Send ${Number(reserveLamports()) / 1e9} SOL or more to ${address}.`,
  };
}

/** A bad cap on the priority fee. It is an obstacle on Solana alone, so that the other chains are still paused. */
export function badFeeCap(): Obstacle | null {
  try {
    maxUnitPrice();
    return null;
  } catch (error) {
    return { code: "setting-invalid", message: messageOf(error), fix: "Correct it or unset it, and run this again." };
  }
}

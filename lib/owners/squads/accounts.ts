import { generated } from "@sqds/multisig";
import { Buffer } from "buffer";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { startsWith } from "@/lib/platforms/solana/bytes";
import { getAccounts, type MaybeAccount, type SolanaAccount } from "@/lib/platforms/solana/client";
import { CLOCK_SYSVAR } from "@/lib/platforms/solana/program-ids";
import { parseMultisig, SQUADS_PROGRAM, type Multisig } from "@/lib/platforms/solana/squads-accounts";
import type { CompiledMessage } from "@/lib/platforms/solana/tx/wire";
import type { Connection } from "@/lib/rpc/connection";
import type { Progress } from "../progress";
import { fromSquadsMessage } from "./message";
import { clockTime } from "@/lib/platforms/solana/read/native-accounts";

export type Votes = Pick<Progress, "approvals" | "rejections" | "cancellations">;

export interface Proposal extends Votes {
  status: "draft" | "active" | "rejected" | "approved" | "executing" | "executed" | "cancelled";
  /** When it took that status. */
  since: number;
}

/** What a vault transaction was created with. */
export interface VaultContent {
  vaultIndex: number;
  ephemeralSigners: number;
  message: CompiledMessage;
}

export type StoredTransaction = { creator: Address } & (
  | ({ kind: "vault" } & VaultContent)
  | { kind: "batch"; vaultIndex: number; size: number; executed: number }
  | { kind: "config"; actions: generated.ConfigAction[] }
);

function parse<T>(account: MaybeAccount, prefix: number[], type: { deserialize(data: Buffer): [T, number] }): T | null {
  if (account?.owner !== SQUADS_PROGRAM || !startsWith(account.data, Uint8Array.from(prefix))) return null;
  return type.deserialize(Buffer.from(account.data))[0];
}

export function parseProposal(account: MaybeAccount): Proposal | null {
  const proposal = parse(account, generated.proposalDiscriminator, generated.Proposal);
  if (proposal === null) return null;
  const { status, approved, rejected, cancelled } = proposal;
  return {
    status: status.__kind.toLowerCase() as Proposal["status"],
    since: "timestamp" in status ? Number(status.timestamp) : 0,
    approvals: approved.map(String),
    rejections: rejected.map(String),
    cancellations: cancelled.map(String),
  };
}

/** Null where the account was never made, or was closed for its rent. */
export function parseTransaction(account: MaybeAccount): StoredTransaction | null {
  const vault = parse(account, generated.vaultTransactionDiscriminator, generated.VaultTransaction);
  if (vault !== null) {
    const { vaultIndex, ephemeralSignerBumps, creator } = vault;
    const content = { vaultIndex, ephemeralSigners: ephemeralSignerBumps.length };
    return { kind: "vault", creator: String(creator), ...content, message: fromSquadsMessage(vault.message) };
  }
  const batch = parse(account, generated.batchDiscriminator, generated.Batch);
  if (batch !== null) {
    const { vaultIndex, size, executedTransactionIndex: executed } = batch;
    return { kind: "batch", creator: String(batch.creator), vaultIndex, size, executed };
  }
  const config = parse(account, generated.configTransactionDiscriminator, generated.ConfigTransaction);
  return config && { kind: "config", creator: String(config.creator), actions: config.actions };
}

export function parseBatchStep(account: MaybeAccount): CompiledMessage | null {
  const step = parse(account, generated.vaultBatchTransactionDiscriminator, generated.VaultBatchTransaction);
  return step && fromSquadsMessage(step.message);
}

export interface MultisigReading {
  multisig: Multisig;
  /** The chain's own clock, which is the one that time locks go by. */
  now: number;
  accounts: (SolanaAccount | null)[];
}

/** Reads a multisig, the clock and a few more accounts, all as of one slot. */
export async function readMultisig(
  connection: Connection,
  address: Address,
  others: Address[] = [],
): Promise<MultisigReading> {
  const [account, clock, ...accounts] = (await getAccounts(connection, [address, CLOCK_SYSVAR, ...others])).accounts;
  const multisig = parseMultisig(account);
  if (multisig === null) throw new UserError(`${address} is not a Squads multisig on ${connection.chain}.`);
  if (!clock) throw new UserError(`The RPC for ${connection.chain} did not give the chain's clock.`, "unavailable");
  return { multisig, now: clockTime(clock), accounts };
}

/** When an approved proposal's time lock ends, while it holds. The multisig's present lock is the one that counts. */
export function lockedUntil(
  proposal: Proposal | null,
  { multisig, now }: Omit<MultisigReading, "accounts">,
): number | null {
  if (proposal?.status !== "approved") return null;
  const end = proposal.since + multisig.timeLockSeconds;
  return end > now ? end : null;
}

/** Those of a config's `multisigs` that exist, each with the number of transactions that it has had. */
export async function namedMultisigs(
  connection: Connection,
  addresses: Address[],
): Promise<{ kind: "squads"; address: Address; transactions: number }[]> {
  const { accounts } = addresses.length > 0 ? await getAccounts(connection, addresses) : { accounts: [] };
  return addresses.flatMap((address, i) => {
    const transactions = parseMultisig(accounts[i])?.transactionIndex;
    return transactions === undefined ? [] : { kind: "squads", address, transactions };
  });
}

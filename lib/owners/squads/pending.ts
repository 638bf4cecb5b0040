import { base58, base64 } from "@scure/base";
import { generated } from "@sqds/multisig";
import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { readerOf } from "@/lib/platforms/solana/bytes";
import { getAccounts } from "@/lib/platforms/solana/client";
import { SQUADS_PROGRAM, type Multisig } from "@/lib/platforms/solana/squads-accounts";
import { callsOf } from "@/lib/platforms/solana/tx/calls";
import type { CompiledMessage } from "@/lib/platforms/solana/tx/wire";
import { isRpcError, type Connection } from "@/lib/rpc/connection";
import {
  lockedUntil,
  parseBatchStep,
  parseProposal,
  parseTransaction,
  readMultisig,
  type Proposal,
  type StoredTransaction,
} from "./accounts";
import { batchStepAddress, proposalAddress, range, transactionAddress } from "./addresses";
import { describeConfigAction } from "./config-actions";
import { actionBytes, actionsCall } from "./config-transaction";
import type { SquadsController } from "./kind";
import { inlineLookups, missingEntry, readTables } from "./lookups";

/** The newest transactions are read one by one. Older ones are found by a search that not every RPC allows. */
const RECENT = 1000;
const MAX_BATCH_STEPS = 100;
/** Where a proposal's account holds its multisig, its index and its status. */
const PROPOSAL = { multisig: 8, index: 40, status: 48 };
const OPEN_STATUS_TAGS = { draft: 0, active: 1, approved: 3 };

export interface PendingSquadsTransaction {
  index: number;
  kind: "vault" | "batch" | "config";
  /** `unproposed`: it was created, and nobody has opened the vote on it. */
  status: "unproposed" | "draft" | "active" | "approved";
  approvals: Address[];
  rejections: Address[];
  creator: Address;
  /** Null for a config transaction. It need not be the controller's vault. */
  vaultIndex: number | null;
  /** Approved before the members or rules last changed, and executable all the same. */
  stale: boolean;
  lockedUntil: number | null;
  /** Of a batch, those of the steps that have not run yet. */
  calls: SolanaCall[];
  /** What a config transaction does to the multisig, a sentence for each action. */
  configChanges: string[];
  /** Why `calls` may not be all that it would do. */
  hazards: string[];
}

interface Open {
  index: number;
  proposal: Proposal | null;
  status: PendingSquadsTransaction["status"];
}

/** The indexes up to `last` that have an open proposal. */
async function olderIndexes(connection: Connection, multisig: Address, last: number): Promise<number[]> {
  if (last < 1) return [];
  const match = (offset: number, bytes: string): object => ({ memcmp: { offset, bytes } });
  const search = (tag: number): Promise<{ account: { data: [string, string] } }[]> =>
    connection.rpc.request("getProgramAccounts", [
      SQUADS_PROGRAM,
      {
        commitment: "confirmed",
        encoding: "base64",
        filters: [
          match(0, base58.encode(Uint8Array.from(generated.proposalDiscriminator))),
          match(PROPOSAL.multisig, multisig),
          match(PROPOSAL.status, base58.encode(Uint8Array.of(tag))),
        ],
      },
    ]);
  const found = await Promise.all(Object.values(OPEN_STATUS_TAGS).map(search)).catch((error: unknown) => {
    if (!isRpcError(error)) throw error;
    throw new UserError(
      `This multisig has over ${RECENT} transactions. Finding its pending ones takes an RPC that allows getProgramAccounts.`,
      "unavailable",
    );
  });
  const indexes = found.flat().map(({ account }) => readerOf(base64.decode(account.data[0]), PROPOSAL.index).uint(8));
  return [...new Set(indexes)].filter((index) => index <= last).sort((a, b) => a - b);
}

async function openProposals(connection: Connection, address: Address, multisig: Multisig): Promise<Open[]> {
  const { transactionIndex: last, staleTransactionIndex } = multisig;
  const older = await olderIndexes(connection, address, last - RECENT);
  const indexes = [...older, ...range(Math.max(1, last - RECENT + 1), last)];
  const { accounts } = await getAccounts(
    connection,
    indexes.map((index) => proposalAddress({ multisig: address, index })),
  );
  return indexes.flatMap((index, i): Open[] => {
    const proposal = parseProposal(accounts[i]);
    const status = proposal?.status ?? "unproposed";
    if (status === "approved") return [{ index, proposal, status }];
    const votable = status === "unproposed" || status === "draft" || status === "active";
    return votable && index > staleTransactionIndex ? [{ index, proposal, status }] : [];
  });
}

async function contentOf(
  connection: Connection,
  { multisig, index, transaction }: { multisig: Address; index: number; transaction: StoredTransaction },
): Promise<{ messages: CompiledMessage[]; hazards: string[] }> {
  if (transaction.kind !== "batch")
    return { messages: transaction.kind === "vault" ? [transaction.message] : [], hazards: [] };
  const { size, executed } = transaction;
  const steps = range(executed + 1, Math.min(size, executed + MAX_BATCH_STEPS));
  const { accounts } = await getAccounts(
    connection,
    steps.map((step) => batchStepAddress({ multisig, index }, step)),
  );
  const messages = accounts.flatMap((account) => parseBatchStep(account) ?? []);
  const unread = size - executed - messages.length;
  return { messages, hazards: unread > 0 ? [`${unread} of the batch's steps could not be read.`] : [] };
}

/** Every transaction in a multisig that can still execute, whoever made it, oldest first. */
export async function pendingSquadsTransactions(
  connection: Connection,
  { multisig: address }: SquadsController,
): Promise<PendingSquadsTransaction[]> {
  const reading = await readMultisig(connection, address);
  const { multisig } = reading;
  const open = await openProposals(connection, address, multisig);
  const { accounts } = await getAccounts(
    connection,
    open.map(({ index }) => transactionAddress({ multisig: address, index })),
  );
  const live = open.flatMap((entry, i) => {
    const transaction = parseTransaction(accounts[i]);
    const stale = entry.index <= multisig.staleTransactionIndex;
    // Unlike a vault transaction or a batch, a stale config transaction cannot execute, even if approved.
    return transaction === null || (stale && transaction.kind === "config") ? [] : [{ ...entry, transaction, stale }];
  });
  const loaded = await Promise.all(
    live.map(async (entry) => ({ ...entry, ...(await contentOf(connection, { ...entry, multisig: address })) })),
  );
  const tables = await readTables(
    connection,
    loaded.flatMap(({ messages }) => messages.flatMap(({ lookups }) => lookups)),
  );

  return loaded.map(({ index, status, proposal, transaction, stale, messages, hazards }) => {
    const missing = missingEntry(
      messages.flatMap(({ lookups }) => lookups),
      tables,
    );
    if (missing !== undefined)
      hazards.push(`It uses lookup table entry ${missing}, which could yet become any address.`);
    if (transaction.kind === "batch" && status === "draft")
      hazards.push("Steps can be added while a batch is a draft.");
    return {
      index,
      kind: transaction.kind,
      status,
      approvals: proposal?.approvals ?? [],
      rejections: proposal?.rejections ?? [],
      creator: transaction.creator,
      vaultIndex: transaction.kind === "config" ? null : transaction.vaultIndex,
      stale,
      lockedUntil: lockedUntil(proposal, reading),
      calls:
        transaction.kind === "config"
          ? [actionsCall(address, actionBytes(transaction.actions))]
          : messages.flatMap((message) => callsOf(inlineLookups(message, tables))),
      configChanges:
        transaction.kind === "config" ? transaction.actions.map((a) => describeConfigAction(a, multisig)) : [],
      hazards,
    };
  });
}

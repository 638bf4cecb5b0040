import { concatBytes } from "@noble/hashes/utils";
import { generated } from "@sqds/multisig";
import { Buffer } from "buffer";
import type { Address, Hex } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { discriminator, startsWith } from "@/lib/platforms/solana/bytes";
import { signaturesFor } from "@/lib/platforms/solana/client";
import { executedTransaction, isUnread } from "@/lib/platforms/solana/history/executed";
import { SQUADS_PROGRAM } from "@/lib/platforms/solana/squads-accounts";
import type { Connection } from "@/lib/rpc/connection";
import type { Progress } from "../progress";
import type { VaultContent, Votes } from "./accounts";
import { proposalAddress, transactionAddress, type SquadsTransactionRef } from "./addresses";
import { parseConfigCreate } from "./config-transaction";
import { parseMessage } from "./message";

const SIGNATURE_PAGE = 1000;
/** The most transactions to read. An account's real history is a handful, but anyone can name it in more. */
const MAX_TRANSACTIONS = 100;

/** A Squads instruction that succeeded. */
interface Step {
  signature: string;
  accounts: Address[];
  data: Buffer;
}

interface History {
  /** Oldest first. */
  steps: Step[];
  /** False if any of the transactions that the node lists was left unread. */
  whole: boolean;
}

/** Inner instructions count too: a member can be a program, or another multisig's vault. */
async function stepsOf(connection: Connection, signature: string): Promise<Step[] | null> {
  const executed = await executedTransaction(connection, signature);
  if (isUnread(executed)) return null;
  return executed
    .instructions()
    .filter(({ program }) => program === SQUADS_PROGRAM)
    .map(({ accounts, data }) => ({ signature, accounts, data: Buffer.from(data) }));
}

async function historyOf(connection: Connection, address: Address): Promise<History> {
  const listed = await signaturesFor(connection, address, { limit: SIGNATURE_PAGE });
  const succeeded = listed.filter(({ err }) => !err).reverse();
  const read = await Promise.all(succeeded.slice(0, MAX_TRANSACTIONS).map((s) => stepsOf(connection, s.signature)));
  const whole = listed.length < SIGNATURE_PAGE && read.length === succeeded.length && !read.includes(null);
  return { steps: read.flatMap((steps) => steps ?? []), whole };
}

/** Matches an instruction by name, with an address at one position among its accounts. */
const is =
  (name: string, position: number, address: Address) =>
  (step: Step): boolean =>
    step.accounts[position] === address && startsWith(step.data, discriminator("global", name));

function cannotTell({ chain }: Connection, { index }: SquadsTransactionRef): UserError {
  return new UserError(
    `Squads transaction ${index} is no longer on ${chain}, and the RPC's history does not say what became of it. ` +
      "Try again, or use an RPC that keeps transaction history.",
    "unavailable",
  );
}

function executionIn({ steps }: History, place: SquadsTransactionRef): Progress["transaction"] {
  const vault = steps.find(is("vault_transaction_execute", 2, transactionAddress(place)));
  const step = vault ?? steps.find(is("config_transaction_execute", 3, transactionAddress(place)));
  return step ? { id: step.signature, sender: step.accounts[vault ? 3 : 1] ?? null } : null;
}

/** The transaction that executed a Squads transaction, if the node's history holds it. */
export async function findExecution(
  connection: Connection,
  place: SquadsTransactionRef,
): Promise<Progress["transaction"]> {
  return executionIn(await historyOf(connection, transactionAddress(place)), place);
}

/** What was written to the buffer that `create` then consumed. A buffer's address can be used again and again. */
async function bufferedMessage(connection: Connection, create: Step): Promise<Uint8Array | null> {
  const buffer = create.accounts[5] ?? "";
  const { steps, whole } = await historyOf(connection, buffer);
  let bytes: Uint8Array | null = null;
  for (const step of whole ? steps : []) {
    if (step.signature === create.signature && step.accounts[1] === create.accounts[1]) return bytes;
    if (is("transaction_buffer_create", 1, buffer)(step)) {
      bytes = generated.transactionBufferCreateStruct.deserialize(step.data)[0].args.buffer;
    } else if (bytes !== null && is("transaction_buffer_extend", 1, buffer)(step)) {
      bytes = concatBytes(bytes, generated.transactionBufferExtendStruct.deserialize(step.data)[0].args.buffer);
    }
  }
  return null;
}

/** A vault transaction whose accounts were closed for their rent. */
export interface Closed extends VaultContent {
  execution: Progress["transaction"];
}

/** Rebuilds a closed transaction from history. Null if it was a batch or a config change. Throws rather than guess. */
export async function readClosed(connection: Connection, place: SquadsTransactionRef): Promise<Closed | null> {
  const address = transactionAddress(place);
  const history = await historyOf(connection, address);
  const find = (name: string, position: number): Step | undefined => history.steps.find(is(name, position, address));
  if (find("config_transaction_create", 1) ?? find("batch_create", 1)) return null;

  const execution = executionIn(history, place);
  const direct = find("vault_transaction_create", 1);
  const create = direct ?? find("vault_transaction_create_from_buffer", 1);
  // Only a complete history, from creation to closing, can show that it never executed.
  const ended = execution !== null || (history.whole && find("vault_transaction_accounts_close", 2) !== undefined);
  if (create === undefined || !ended) throw cannotTell(connection, place);

  // Both ways to create take the same arguments.
  const { vaultIndex, ephemeralSigners, transactionMessage } = generated.vaultTransactionCreateStruct.deserialize(
    create.data,
  )[0].args;
  const bytes = direct ? transactionMessage : await bufferedMessage(connection, create);
  if (bytes === null) throw cannotTell(connection, place);
  return { vaultIndex, ephemeralSigners, message: parseMessage(bytes), execution };
}

/** The same for a config transaction. Null if it was of another kind. */
export async function readClosedConfig(
  connection: Connection,
  place: SquadsTransactionRef,
): Promise<{ actions: Hex; execution: Progress["transaction"] } | null> {
  const address = transactionAddress(place);
  const history = await historyOf(connection, address);
  const find = (name: string, position: number): Step | undefined => history.steps.find(is(name, position, address));
  const others = ["vault_transaction_create", "vault_transaction_create_from_buffer", "batch_create"];
  if (others.some((name) => find(name, 1))) return null;

  const [create, execution] = [find("config_transaction_create", 1), executionIn(history, place)];
  const ended = execution !== null || (history.whole && find("config_transaction_accounts_close", 2) !== undefined);
  if (create === undefined || !ended) throw cannotTell(connection, place);
  return { actions: parseConfigCreate(create.data).actions, execution };
}

const VOTE_INSTRUCTIONS: [name: string, list: keyof Votes][] = [
  ["proposal_approve", "approvals"],
  ["proposal_reject", "rejections"],
  ["proposal_cancel", "cancellations"],
  ["proposal_cancel_v2", "cancellations"],
];

/** Replays the votes on a closed proposal. */
export async function readClosedVotes(connection: Connection, place: SquadsTransactionRef): Promise<Votes> {
  const proposal = proposalAddress(place);
  const { steps, whole } = await historyOf(connection, proposal);
  if (!whole) throw cannotTell(connection, place);
  const votes: Votes = { approvals: [], rejections: [], cancellations: [] };
  for (const step of steps) {
    const list = VOTE_INSTRUCTIONS.find(([name]) => is(name, 2, proposal)(step))?.[1];
    const member = step.accounts[1];
    if (list === undefined || member === undefined) continue;
    // A member may change their mind between approving and rejecting.
    for (const undone of list === "cancellations" ? [list] : (["approvals", "rejections"] as const)) {
      votes[undone] = votes[undone].filter((voter) => voter !== member);
    }
    votes[list].push(member);
  }
  return votes;
}

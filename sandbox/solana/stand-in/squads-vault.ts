import type { Address } from "@/lib/ntt/address";
import { addressBytes, derive, LOOKUP_TABLE_PROGRAM } from "@/sandbox/solana/accounts";
import { lookupTableAddresses, type AccountKey } from "@/sandbox/solana/transaction";
import type { Context } from "./anchor";
import { squadsError } from "./anchor-errors";
import { decodeOr, Failure, unmodelled } from "./call";
import { become, createTransaction, requireExecutable, takeMultisig } from "./squads-accounts";
import { proposalAccount, sentMessage, vaultCreateArgs, vaultTransactionAccount } from "./squads-layouts";

type Message = ReturnType<typeof sentMessage.decode>;
type Derived = ReturnType<typeof derive>;

// The real program's heap fills with each use of an account. Seven peer pairs, at 91 uses, overflow it.
const MAX_ACCOUNT_USES = 64;

function vaultOf({ call }: Context, multisig: Address, index: number): Derived {
  return derive(call.program, "multisig", addressBytes(multisig), "vault", Uint8Array.of(index));
}

function ephemeralSignersOf({ call }: Context, transaction: Address, count: number): Derived[] {
  return Array.from({ length: count }, (_, index) =>
    derive(call.program, "multisig", addressBytes(transaction), "ephemeral_signer", Uint8Array.of(index)),
  );
}

function countKeys({ accountKeys, addressTableLookups: lookups }: Message): number {
  return accountKeys.length + lookups.flatMap((each) => [...each.writableIndexes, ...each.readonlyIndexes]).length;
}

function parseMessage(bytes: Uint8Array): Message {
  const message = decodeOr(sentMessage, bytes, new Failure("BorshIoError"));
  const { numSigners, numWritableSigners, numWritableNonSigners, accountKeys, instructions } = message;
  const indexes = instructions.flatMap(({ programIdIndex, accountIndexes }) => [programIdIndex, ...accountIndexes]);
  const fits = numSigners + numWritableNonSigners <= accountKeys.length && numWritableSigners <= numSigners;
  if (!fits || indexes.some((at) => at >= countKeys(message))) throw squadsError("InvalidTransactionMessage");
  return message;
}

export function createVaultTransaction(context: Context): void {
  const { vaultIndex, ephemeralSigners, transactionMessage } = context.args(vaultCreateArgs);
  createTransaction(context, vaultTransactionAccount, (header, address) => ({
    ...header,
    vaultIndex,
    vaultBump: vaultOf(context, header.multisig, vaultIndex).bump,
    ephemeralSignerBumps: Uint8Array.from(ephemeralSignersOf(context, address, ephemeralSigners), ({ bump }) => bump),
    message: parseMessage(transactionMessage),
  }));
}

/** Checks the accounts given for a message, and returns them as its instructions index them. */
function resolveKeys(context: Context, message: Message, derivedSigners: Address[]): AccountKey[] {
  const { numSigners, numWritableSigners, numWritableNonSigners, addressTableLookups: lookups } = message;
  const rest = context.takeRest();
  const given = rest.slice(lookups.length);
  if (rest.length !== lookups.length + countKeys(message)) throw squadsError("InvalidNumberOfAccounts");

  const listed = message.accountKeys.map((address, at) => ({
    address,
    signer: at < numSigners,
    writable: at < numSigners ? at < numWritableSigners : at < numSigners + numWritableNonSigners,
  }));
  const loaded = lookups.flatMap(({ accountKey, writableIndexes, readonlyIndexes }, at) => {
    const table = context.call.account(accountKey);
    if (rest[at]?.address !== accountKey || table.owner !== LOOKUP_TABLE_PROGRAM) throw squadsError("InvalidAccount");
    const addresses = lookupTableAddresses(table);
    return [...writableIndexes, ...readonlyIndexes].map((entry, position) => ({
      address: String(addresses[entry]),
      signer: false,
      writable: position < writableIndexes.length,
    }));
  });
  for (const [at, { address, signer, writable }] of [...listed, ...loaded].entries()) {
    const key = given[at];
    const signed = key?.signer || derivedSigners.includes(address);
    if (key?.address !== address || (signer && !signed) || (writable && !key.writable))
      throw squadsError("InvalidAccount");
  }
  // Accounts are given table by table, but indexed with every table's writable ones first.
  return [...listed, ...loaded.filter((key) => key.writable), ...loaded.filter((key) => !key.writable)];
}

export function executeVaultTransaction(context: Context): void {
  const multisig = takeMultisig(context);
  const proposal = context.takeAccount("proposal", proposalAccount);
  const transaction = context.takeAccount("transaction", vaultTransactionAccount);
  const member = context.takeSigner("member");
  requireExecutable(context, { multisig, proposal, transaction, member });

  const { vaultIndex, ephemeralSignerBumps, message } = transaction.value;
  const signers = [
    vaultOf(context, multisig.address, vaultIndex),
    ...ephemeralSignersOf(context, transaction.address, ephemeralSignerBumps.length),
  ].map(({ address }) => address);
  const keys = resolveKeys(context, message, signers);
  if (
    message.instructions.reduce((uses, { accountIndexes }) => uses + accountIndexes.length + 1, 0) > MAX_ACCOUNT_USES
  ) {
    throw unmodelled("the compute and heap limits that a vault transaction this large may hit");
  }
  const keyAt = (index: number): AccountKey => {
    const key = keys[index];
    if (!key) throw squadsError("InvalidTransactionMessage");
    return key;
  };
  for (const { programIdIndex, accountIndexes, data } of message.instructions) {
    const used = Array.from(accountIndexes, keyAt);
    if (used.some((key) => key.writable && key.address === proposal.address)) throw squadsError("ProtectedAccount");
    context.call.invoke({ program: keyAt(programIdIndex).address, keys: used, data }, signers);
  }
  context.save(proposal, become(context, "Executed"));
}

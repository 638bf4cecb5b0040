import { PublicKey, TransactionMessage } from "@solana/web3.js";
import type { AccountMeta, TransactionInstruction } from "@solana/web3.js";
import * as squads from "@sqds/multisig";
import type { Address } from "@/lib/ntt/address";
import { multisigSigners, pauseSender, sandboxSigner } from "@/sandbox/signers";
import { dataAccount, EMPTY_ACCOUNT } from "./accounts";
import type { Ledger } from "./ledger";
import { SQUADS_PROGRAM } from "./programs";
import { keypairOf, send } from "./send";

const { Multisig, Proposal, VaultTransaction } = squads.accounts;
const { Permission, Permissions } = squads.types;

export type ConfigAction = squads.types.ConfigAction;

const createKey = keypairOf(sandboxSigner("Multisig create key")).publicKey;
const [multisigPda, bump] = squads.getMultisigPda({ createKey });
const voters = multisigSigners.map(keypairOf);
const proposer = keypairOf(multisigSigners[0]);

export const MULTISIG: Address = multisigPda.toBase58();

export function vaultAddress(index: number): Address {
  return squads.getVaultPda({ multisigPda, index })[0].toBase58();
}

/** Writes the 2-of-3 multisig, as `multisig_create_v2` would leave it. */
export function seedMultisig(
  ledger: Ledger,
  options: { timeLockSeconds: number; rentCollector: Address | null },
): void {
  const members = [
    ...voters.map(({ publicKey }) => ({ key: publicKey, permissions: Permissions.all() })),
    { key: keypairOf(pauseSender).publicKey, permissions: Permissions.fromPermissions([Permission.Execute]) },
  ].sort((a, b) => a.key.toBuffer().compare(b.key.toBuffer()));
  const [data] = Multisig.fromArgs({
    createKey,
    configAuthority: PublicKey.default,
    threshold: 2,
    timeLock: options.timeLockSeconds,
    transactionIndex: 0,
    staleTransactionIndex: 0,
    rentCollector: options.rentCollector ? new PublicKey(options.rentCollector) : null,
    bump,
    members,
  }).serialize();
  // Squads always leaves room for a rent collector.
  ledger.set(MULTISIG, dataAccount(SQUADS_PROGRAM, data, data.length + (options.rentCollector ? 0 : 32)));
}

/** Runs instructions as a vault: creates the transaction, approves it and executes it. */
export function execSquads(
  ledger: Ledger,
  options: { instructions: TransactionInstruction[]; vaultIndex: number; ephemeralSigners?: number },
): string {
  const { instructions, vaultIndex, ephemeralSigners = 0 } = options;
  const payerKey = new PublicKey(vaultAddress(vaultIndex));
  const transactionMessage = new TransactionMessage({ payerKey, instructions, recentBlockhash: MULTISIG });
  const transactionIndex = proposeAndApprove(ledger, (common) =>
    squads.instructions.vaultTransactionCreate({ ...common, vaultIndex, ephemeralSigners, transactionMessage }),
  );
  const [transaction] = squads.getTransactionPda({ multisigPda, index: transactionIndex });
  const [{ message }] = VaultTransaction.deserialize(dataOf(ledger, transaction));
  const anchorRemainingAccounts = message.accountKeys.map((pubkey, index): AccountMeta => ({
    pubkey,
    isSigner: false,
    isWritable: squads.utils.isStaticWritableIndex(message, index),
  }));
  const [proposal] = squads.getProposalPda({ multisigPda, transactionIndex });
  const accounts = {
    multisig: multisigPda,
    proposal,
    transaction,
    member: proposer.publicKey,
    anchorRemainingAccounts,
  };
  const execute = squads.generated.createVaultTransactionExecuteInstruction(accounts);
  return send(ledger, { instructions: [execute], signers: [proposer] });
}

/** Changes members, threshold, time lock or rent collector through a config transaction. */
export function changeMultisig(ledger: Ledger, actions: ConfigAction[]): string {
  const transactionIndex = proposeAndApprove(ledger, (common) =>
    squads.instructions.configTransactionCreate({ ...common, actions }),
  );
  const member = proposer.publicKey;
  const execute = squads.instructions.configTransactionExecute({
    multisigPda,
    transactionIndex,
    member,
    rentPayer: member,
  });
  return send(ledger, { instructions: [execute], signers: [proposer] });
}

function proposeAndApprove(
  ledger: Ledger,
  create: (common: { multisigPda: PublicKey; transactionIndex: bigint; creator: PublicKey }) => TransactionInstruction,
): bigint {
  const [multisig] = Multisig.deserialize(dataOf(ledger, multisigPda));
  const transactionIndex = BigInt(multisig.transactionIndex.toString()) + 1n;
  const common = { multisigPda, transactionIndex, creator: proposer.publicKey };
  send(ledger, { instructions: [create(common)], signers: [proposer] });

  const approvers = voters
    .filter(({ publicKey }) => multisig.members.some(({ key }) => key.equals(publicKey)))
    .slice(0, multisig.threshold);
  const approvals = approvers.map(({ publicKey }) =>
    squads.instructions.proposalApprove({ ...common, member: publicKey }),
  );
  send(ledger, { instructions: [squads.instructions.proposalCreate(common), ...approvals], signers: approvers });
  if (multisig.timeLock > 0) backdateApproval(ledger, { transactionIndex, seconds: multisig.timeLock });
  return transactionIndex;
}

/** Ends one proposal's time lock by backdating it. Moving the clock would end every other time lock too. */
function backdateApproval(ledger: Ledger, options: { transactionIndex: bigint; seconds: number }): void {
  const [address] = squads.getProposalPda({ multisigPda, transactionIndex: options.transactionIndex });
  const before = dataOf(ledger, address);
  const [proposal] = Proposal.deserialize(before);
  if (proposal.status.__kind !== "Approved") return;
  const timestamp = Number(proposal.status.timestamp) - options.seconds;
  const [data] = Proposal.fromArgs({ ...proposal, status: { __kind: "Approved", timestamp } }).serialize();
  ledger.set(address.toBase58(), dataAccount(SQUADS_PROGRAM, data, before.length));
}

function dataOf(ledger: Ledger, address: PublicKey): Buffer {
  return Buffer.from((ledger.accounts.get(address.toBase58()) ?? EMPTY_ACCOUNT).data);
}

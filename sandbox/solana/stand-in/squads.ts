import { generated } from "@sqds/multisig";
import type { Address } from "@/lib/ntt/address";
import type { AccountType } from "@/sandbox/solana/layout-items";
import { anchorProgram, type Context } from "./anchor";
import { squadsError } from "./anchor-errors";
import { proposalSeeds, takeMultisig } from "./squads-accounts";
import { createConfigTransaction, executeConfigTransaction } from "./squads-config";
import { configTransactionAccount, proposalAccount, vaultTransactionAccount } from "./squads-layouts";
import { proposalHandlers } from "./squads-proposals";
import { createVaultTransaction, executeVaultTransaction } from "./squads-vault";

function closeAccounts<T extends { multisig: Address; index: bigint }>(
  context: Context,
  { type, runsWhenStale }: { type: AccountType<T>; runsWhenStale: boolean },
): void {
  const multisig = takeMultisig(context);
  const proposal = context.take("proposal");
  const transaction = context.takeAccount("transaction", type);
  const collector = context.take("rent_collector");
  context.takeProgram();
  const { rentCollector, staleTransactionIndex } = multisig.value;
  if (!rentCollector) throw squadsError("RentReclamationDisabled", multisig);
  context.derived(proposal, proposalSeeds(multisig, transaction.value.index));
  context.mutable(proposal, transaction);
  if (transaction.value.multisig !== multisig.address) throw squadsError("TransactionForAnotherMultisig", transaction);
  context.mutable(collector);
  if (collector.address !== rentCollector) throw squadsError("InvalidRentCollector", collector);

  const status = context.exists(proposal) ? context.load(proposal, proposalAccount).value.status.__kind : null;
  const finished = status === "Executed" || status === "Rejected" || status === "Cancelled";
  const abandoned = transaction.value.index <= staleTransactionIndex && !(runsWhenStale && status === "Approved");
  if (!finished && !abandoned) throw squadsError("InvalidProposalStatus");
  if (status) context.close(proposal, collector);
  context.close(transaction, collector);
}

const instructions = Object.keys(generated).flatMap((name) => /^(.+)InstructionDiscriminator$/.exec(name)?.[1] ?? []);

export const squadsProgram = anchorProgram(instructions, {
  ...proposalHandlers,
  vault_transaction_create: createVaultTransaction,
  vault_transaction_execute: executeVaultTransaction,
  config_transaction_create: createConfigTransaction,
  config_transaction_execute: executeConfigTransaction,
  vault_transaction_accounts_close: (context) =>
    closeAccounts(context, { type: vaultTransactionAccount, runsWhenStale: true }),
  config_transaction_accounts_close: (context) =>
    closeAccounts(context, { type: configTransactionAccount, runsWhenStale: false }),
});

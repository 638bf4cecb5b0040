import type { Address } from "@/lib/ntt/address";
import type { AccountType } from "@/sandbox/solana/layout-items";
import { anchorProgram, notModelled, type Context } from "./anchor";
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
  const { rentCollector, staleIndex } = multisig.value;
  if (!rentCollector) throw squadsError("RentReclamationDisabled", multisig);
  context.derived(proposal, proposalSeeds(multisig, transaction.value.index));
  context.mutable(proposal, transaction);
  if (transaction.value.multisig !== multisig.address) throw squadsError("TransactionForAnotherMultisig", transaction);
  context.mutable(collector);
  if (collector.address !== rentCollector) throw squadsError("InvalidRentCollector", collector);

  const status = context.exists(proposal) ? context.load(proposal, proposalAccount).value.status : null;
  const finished = status === "executed" || status === "rejected" || status === "cancelled";
  const abandoned = transaction.value.index <= staleIndex && !(runsWhenStale && status === "approved");
  if (!finished && !abandoned) throw squadsError("InvalidProposalStatus");
  if (status) context.close(proposal, collector);
  context.close(transaction, collector);
}

export const squadsProgram = anchorProgram({
  ...proposalHandlers,
  vault_transaction_create: createVaultTransaction,
  vault_transaction_execute: executeVaultTransaction,
  config_transaction_create: createConfigTransaction,
  config_transaction_execute: executeConfigTransaction,
  vault_transaction_accounts_close: (context) =>
    closeAccounts(context, { type: vaultTransactionAccount, runsWhenStale: true }),
  config_transaction_accounts_close: (context) =>
    closeAccounts(context, { type: configTransactionAccount, runsWhenStale: false }),
  ...notModelled(
    ...["init", "set_authority", "set_multisig_creation_fee", "set_treasury"].map((name) => `program_config_${name}`),
    ...[
      "create",
      "create_v2",
      "add_member",
      "remove_member",
      "set_time_lock",
      "change_threshold",
      "set_config_authority",
      "set_rent_collector",
      "add_spending_limit",
      "remove_spending_limit",
    ].map((name) => `multisig_${name}`),
    ...["create", "add_transaction", "execute_transaction", "accounts_close"].map((name) => `batch_${name}`),
    ...["create", "extend", "close"].map((name) => `transaction_buffer_${name}`),
    "vault_transaction_create_from_buffer",
    "vault_batch_transaction_account_close",
    "spending_limit_use",
  ),
});

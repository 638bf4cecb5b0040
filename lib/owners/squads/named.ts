import type { Address } from "@/lib/ntt/address";
import { getAccounts } from "@/lib/platforms/solana/client";
import { parseMultisig } from "@/lib/platforms/solana/squads-accounts";
import type { Connection } from "@/lib/rpc/connection";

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

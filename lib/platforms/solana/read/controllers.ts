import type { Controller } from "@/lib/owners";
import type { SquadsController } from "@/lib/owners/squads/kind";
import type { Address } from "@/lib/ntt/address";
import { chunk } from "@/lib/ntt/chunk";
import { optional } from "@/lib/platforms/optional";
import { addressBytes } from "../bytes";
import { signaturesFor } from "../client";
import { executedTransaction, isUnread } from "../history/executed";
import { isOnCurve } from "../pda";
import { SYSTEM_PROGRAM } from "../program-ids";
import { parseMultisig, SQUADS_PROGRAM, squadsController, vaultAddress, vaultIndexOf } from "../squads-accounts";
import type { Loader } from "./loader";

/** Anyone can pad a vault's history with dust transfers, so search this many transactions, a few at a time. */
const HISTORY_LENGTH = 64;
const HISTORY_PAGE = 8;

export interface ControllerOptions {
  address: Address;
  /** Multisig accounts of which it may be a vault. */
  multisigs: Address[];
  /** What it was at the last reading. */
  previous?: Controller;
  /** Whether an unknown vault is worth more round trips. */
  search: boolean;
}

type Vault = { address: Address; balance: bigint };

/** A candidate counts only if it is a multisig account and the vault derives from it. */
async function vaultAmong(loader: Loader, vault: Vault, candidates: Address[]): Promise<SquadsController | null> {
  const accounts = await Promise.all(candidates.map(loader.load));
  for (const [i, multisig] of candidates.entries()) {
    const vaultIndex = parseMultisig(accounts[i]) && vaultIndexOf(multisig, vault.address);
    if (vaultIndex !== null) return squadsController(accounts[i], { multisig, vaultIndex, balance: vault.balance });
  }
  return null;
}

/** A multisig cannot be derived from its vault, but each transaction that the vault executed names it. */
async function vaultFromHistory(loader: Loader, vault: Vault): Promise<SquadsController | null> {
  const history = await signaturesFor(loader.connection, vault.address, { limit: HISTORY_LENGTH });
  for (const page of chunk(history, HISTORY_PAGE)) {
    const transactions = await Promise.all(
      page.map(({ signature }) => executedTransaction(loader.connection, signature)),
    );
    const candidates = transactions.flatMap((transaction) =>
      !isUnread(transaction) && transaction.addresses.includes(SQUADS_PROGRAM) ? transaction.addresses : [],
    );
    const found = await vaultAmong(loader, vault, [...new Set(candidates)]);
    if (found !== null) return found;
  }
  return null;
}

/** What controls an address. */
export async function readController(loader: Loader, options: ControllerOptions): Promise<Controller> {
  const { address, multisigs, previous, search } = options;
  const account = await loader.load(address);
  const holder = { address, balance: account?.lamports ?? 0n };
  if (parseMultisig(account) !== null) return { kind: "contract", ...holder, squadsVault: vaultAddress(address, 0) };
  if (account !== null && account.owner !== SYSTEM_PROGRAM) return { kind: "contract", ...holder };
  if (isOnCurve(addressBytes(address))) return { kind: "wallet", ...holder };

  const known = await vaultAmong(loader, holder, multisigs);
  if (known !== null) return known;
  // A search that found nothing is repeated only once the address shows signs of use.
  const wasSearched = previous?.kind === "contract" && previous.balance === holder.balance;
  if (!search || wasSearched) return { kind: "contract", ...holder };
  // Many nodes keep no history.
  const found = await optional(vaultFromHistory(loader, holder));
  return found ?? { kind: "contract", ...holder };
}

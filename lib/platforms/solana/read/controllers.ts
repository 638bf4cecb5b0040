import { sha256 } from "@noble/hashes/sha2";
import type { Controller } from "@/lib/owners";
import { GOVERNANCE_PROGRAMS } from "@/lib/owners/governance/kind";
import type { Account } from "@/lib/owners/owner";
import type { SquadsController } from "@/lib/owners/squads/kind";
import type { Address, Hex } from "@/lib/ntt/address";
import { chunk } from "@/lib/ntt/chunk";
import { UserError } from "@/lib/ntt/problem";
import type { Platform } from "@/lib/platforms/platform";
import { optional } from "@/lib/rpc/connection";
import { pda } from "../addresses";
import { addressBytes, isAddress, toHex } from "../bytes";
import { getAccounts, signaturesFor } from "../client";
import { executedTransaction, isUnread } from "../history/executed";
import { isOnCurve } from "../pda";
import { SYSTEM_PROGRAM } from "../program-ids";
import { parseMultisig, SQUADS_PROGRAM, vaultAddress, vaultIndexOf } from "../squads-accounts";
import { createLoader, type Loader } from "./loader";
import { parseLoaderAccount } from "./native-accounts";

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

/** A candidate counts only if it is a multisig account and the vault derives from it. */
async function vaultAmong(loader: Loader, vault: Account, candidates: Address[]): Promise<SquadsController | null> {
  const accounts = await Promise.all(candidates.map(loader.load));
  for (const [i, multisig] of candidates.entries()) {
    const parsed = parseMultisig(accounts[i]);
    const vaultIndex = parsed && vaultIndexOf(multisig, vault.address);
    if (parsed && vaultIndex !== null) return { kind: "squads", ...vault, multisig, vaultIndex, ...parsed };
  }
  return null;
}

/** A multisig cannot be derived from its vault, but each transaction that the vault executed names it. */
async function vaultFromHistory(loader: Loader, vault: Account): Promise<SquadsController | null> {
  const { connection } = loader;
  const history = await signaturesFor(connection, vault.address, { limit: HISTORY_LENGTH });
  for (const page of chunk(history, HISTORY_PAGE)) {
    const transactions = await Promise.all(page.map(({ signature }) => executedTransaction(connection, signature)));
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
  const program = GOVERNANCE_PROGRAMS[address];
  // On a network where the program is not deployed, nothing can sign as its address.
  if (program && (await loader.load(program))?.executable) return { kind: "wormhole-governance", ...holder, program };
  if (parseMultisig(account) !== null) return { kind: "contract", ...holder, squadsVault: vaultAddress(address, 0) };
  if (account !== null && account.owner !== SYSTEM_PROGRAM) return { kind: "contract", ...holder };
  if (isOnCurve(addressBytes(address))) return { kind: "wallet", ...holder };

  const known = await vaultAmong(loader, holder, multisigs);
  if (known !== null) return known;
  // A search that found nothing is repeated only once the address shows signs of use.
  const wasSearched = previous?.kind === "contract" && previous.balance === holder.balance;
  if (!search || wasSearched) return { kind: "contract", ...holder };
  // Many nodes keep no history.
  return (await optional(vaultFromHistory(loader, holder))) ?? { kind: "contract", ...holder };
}

/** Without trailing zeros, as `solana-verify` has it: a buffer and the roomier account that it is deployed to agree. */
function codeHashOf(code: Uint8Array): Hex | null {
  const length = code.findLastIndex((byte) => byte !== 0) + 1;
  return length === 0 ? null : toHex(sha256(code.subarray(0, length)));
}

export const inspect: Platform["inspect"] = async (connection, { address, desired }) => {
  if (!isAddress(address)) throw new UserError(`"${address}" is not a Solana address.`);
  const multisigs = desired.multisigs ?? [];
  const loader = createLoader(connection);
  loader.guess(multisigs);
  const [{ accounts }, controller] = await Promise.all([
    getAccounts(connection, [address, pda.programData(address)]),
    readController(loader, { address, multisigs, search: true }),
  ]);
  const [account, programData] = accounts;
  const own = parseLoaderAccount(account);
  const buffer = own?.deployedSlot === null ? own : null;
  // A program of the older loaders keeps its code in its own account.
  const code = account?.executable ? (parseLoaderAccount(programData)?.code ?? account.data) : buffer?.code;
  return {
    controller,
    codeHash: code ? codeHashOf(code) : null,
    transceiver: account?.executable ? { manager: null, owner: null } : null,
    bufferAuthority: buffer?.authority ?? null,
  };
};

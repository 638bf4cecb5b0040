import type { Address } from "@/lib/ntt/address";
import type { SolanaAccountMeta, SolanaCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { getAccounts, type SolanaAccount } from "@/lib/platforms/solana/client";
import type { Multisig } from "@/lib/platforms/solana/squads-accounts";
import { callsOf, withoutMemos } from "@/lib/platforms/solana/tx/calls";
import type { Connection } from "@/lib/rpc/connection";
import type { SquadsPayload } from "../payload";
import { uncontested, type AskClaims, type Phase, type Progress, type Tracked, type Tracking } from "../progress";
import {
  parseProposal,
  parseTransaction,
  readMultisig,
  type Proposal,
  type StoredTransaction,
  type VaultContent,
  type Votes,
} from "./accounts";
import { proposalAddress, range, transactionAddress } from "./addresses";
import { actionBytes } from "./config-transaction";
import { readClosed, readClosedConfig, readClosedVotes } from "./history";
import { executionAccounts, inlineLookups, readTables, type Tables } from "./lookups";
import { bindMessage, parseMessage } from "./message";

/** Each check moves `from` up, so only a leg left unchecked for this many transactions can exceed it. */
const MAX_SEARCH = 1000;
/** Among copies of one payload, the leg is the one that has come furthest, or else can still execute. */
const PREFERENCE: Phase[] = ["executed", "approved", "voting", "cancelled", "rejected", "superseded"];

/** A Squads transaction that holds a leg's payload. */
export interface Found {
  index: number;
  phase: Phase;
  votes: Votes;
  /** Null before anyone proposes it, and once it is closed. */
  proposal: Proposal | null;
  /** What executing it needs, in the order of the message on chain. */
  accounts: SolanaAccountMeta[];
  /** Set only where history had to be read already. */
  execution: Progress["transaction"];
}

export interface Located {
  multisig: Multisig;
  now: number;
  found: Found | null;
  tracking: Tracking;
}

interface Candidate {
  payload: SquadsPayload;
  multisig: Multisig;
  index: number;
  accounts: (SolanaAccount | null)[];
}

export const NO_VOTES: Votes = { approvals: [], rejections: [], cancellations: [] };

/** Whether a vault transaction makes the payload's calls and no others, however its message was compiled. */
function holdsPayload({ payload, index }: Candidate, content: VaultContent, tables: Tables): boolean {
  const { bytes, ephemeralSigners } = bindMessage(payload, index);
  const signers = [payload.address, ...ephemeralSigners];
  const spell = (calls: SolanaCall[]): string => JSON.stringify(withoutMemos(calls));
  return (
    content.vaultIndex === payload.vaultIndex &&
    content.ephemeralSigners >= ephemeralSigners.length &&
    // With any other signer, only that signer could ever execute it.
    content.message.keys.every(({ address, signer }) => !signer || signers.includes(address)) &&
    spell(callsOf(inlineLookups(content.message, tables))) === spell(callsOf(parseMessage(bytes)))
  );
}

function livePhase(proposal: Proposal | null, stale: boolean): Phase {
  const status = proposal?.status ?? "draft";
  if (status === "draft" || status === "active") return stale ? "superseded" : "voting";
  return status === "executing" ? "approved" : status;
}

/**
 * Squads closes only what is executed, cancelled, rejected, or stale and unapproved. Only an approved proposal takes
 * votes to cancel. History does not say if a stale one had been rejected first; either way it can never execute.
 */
function closedPhase({ cancellations, rejections }: Votes, stale: boolean): Phase {
  if (cancellations.length > 0) return "cancelled";
  return rejections.length > 0 && !stale ? "rejected" : "superseded";
}

/** Null unless a transaction holds the payload. `stored` is null where its account was closed for the rent. */
type Match = (
  connection: Connection,
  candidate: Candidate,
  stored: StoredTransaction | null,
) => Promise<Pick<Found, "accounts" | "execution"> | null>;

const matchVault: Match = async (connection, candidate, stored) => {
  if (stored !== null && stored.kind !== "vault") return null;
  const place = { multisig: candidate.payload.multisig, index: candidate.index };
  const closed = stored === null ? await readClosed(connection, place) : null;
  const content = stored ?? closed;
  if (content === null) return null;
  const tables = await readTables(connection, content.message.lookups);
  if (!holdsPayload(candidate, content, tables)) return null;
  return { accounts: executionAccounts(content.message, tables), execution: closed?.execution ?? null };
};

const matchConfig: Match = async (connection, { payload, index }, stored) => {
  if (stored !== null && stored.kind !== "config") return null;
  const closed = stored === null ? await readClosedConfig(connection, { multisig: payload.multisig, index }) : null;
  const actions = stored === null ? closed?.actions : actionBytes(stored.actions);
  return actions === payload.message ? { accounts: [], execution: closed?.execution ?? null } : null;
};

async function examine(connection: Connection, candidate: Candidate): Promise<Found | null> {
  const { payload, multisig, index } = candidate;
  const [transactionAccount, proposalAccount] = candidate.accounts;
  const stored = parseTransaction(transactionAccount);
  const match = await (payload.config ? matchConfig : matchVault)(connection, candidate, stored);
  if (match === null) return null;

  const stale = index <= multisig.staleTransactionIndex;
  if (stored !== null) {
    const proposal = parseProposal(proposalAccount);
    const phase = livePhase(proposal, stale);
    // Unlike a vault transaction, a stale config transaction cannot execute, even if approved.
    const isLost = payload.config && stale && phase === "approved";
    return { ...match, index, proposal, votes: proposal ?? NO_VOTES, phase: isLost ? "superseded" : phase };
  }
  const votes = await readClosedVotes(connection, { multisig: payload.multisig, index });
  return { ...match, index, proposal: null, votes, phase: match.execution ? "executed" : closedPhase(votes, stale) };
}

const accountsAt = (multisig: Address, index: number): Address[] => [
  transactionAddress({ multisig, index }),
  proposalAddress({ multisig, index }),
];

async function follow(
  connection: Connection,
  { payload, tracking }: Tracked<SquadsPayload>,
  index: number,
): Promise<Located> {
  const addresses = accountsAt(payload.multisig, index);
  const { multisig, now, accounts } = await readMultisig(connection, payload.multisig, addresses);
  if (index > multisig.transactionIndex) {
    throw new UserError(`The RPC does not show Squads transaction ${index} yet. Try again.`, "unavailable");
  }
  const found = await examine(connection, { payload, multisig, index, accounts });
  if (found === null) {
    throw new UserError(
      `Squads transaction ${index} does not make the calls that the console holds for it. Do not approve or execute it.`,
      "conflict",
    );
  }
  return { multisig, now, found, tracking };
}

/** Finds a leg on chain by its calls. One that is bound to an index is compared again on every check. */
export async function locate(
  connection: Connection,
  { leg, claims = uncontested }: { leg: Tracked<SquadsPayload>; claims?: AskClaims },
): Promise<Located> {
  const { payload, tracking } = leg;
  if (tracking.index !== undefined) return follow(connection, leg, tracking.index);

  const { multisig, now } = await readMultisig(connection, payload.multisig);
  if (multisig.transactionIndex - tracking.from >= MAX_SEARCH) {
    throw new UserError(
      `The multisig has made over ${MAX_SEARCH} transactions since this was last looked for. Propose it again.`,
      "conflict",
    );
  }
  const unseen = range(Math.max(1, tracking.from), multisig.transactionIndex);
  const { taken, lookalikes } = await (unseen.length > 0 ? claims : uncontested)();
  // A payload has no index of its own, so until it is bound to one, every match is a lookalike.
  const indexes = lookalikes ? unseen.filter((index) => !taken.includes(`${index}`)) : [];
  const addresses = indexes.flatMap((index) => accountsAt(payload.multisig, index));
  const accounts = addresses.length === 0 ? [] : (await getAccounts(connection, addresses)).accounts;
  const examined = await Promise.all(
    indexes.map((index, i) =>
      examine(connection, { payload, multisig, index, accounts: accounts.slice(2 * i, 2 * i + 2) }),
    ),
  );
  const [found = null] = examined
    .filter((match) => match !== null)
    .sort((a, b) => PREFERENCE.indexOf(a.phase) - PREFERENCE.indexOf(b.phase));
  // What was left to another leg is looked at again, in case that leg does not take it.
  const from = lookalikes ? Math.max(tracking.from, multisig.transactionIndex + 1) : tracking.from;
  const moved = found ? { index: found.index } : { from };
  return { multisig, now, found, tracking: { ...tracking, ...moved } };
}

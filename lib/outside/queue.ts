import { safeHashes } from "@/lib/authorities/safe/hashes";
import type { SafeController } from "@/lib/authorities/safe/kind";
import { toSafeTransactionJson } from "@/lib/authorities/safe/transaction-json";
import { toBase58Message } from "@/lib/authorities/squads/export";
import type { SquadsController } from "@/lib/authorities/squads/kind";
import { compileMessage } from "@/lib/authorities/squads/message";
import type { PendingSquadsTransaction } from "@/lib/authorities/squads/pending";
import { withoutMemos } from "@/lib/authorities/wallet/solana-message";
import type { Db } from "@/lib/db";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Call, SolanaCall } from "@/lib/ntt/call";
import type { Finding } from "@/lib/ntt/finding";
import { checkOutcome } from "@/lib/ntt/checks";
import type { ChainState } from "@/lib/ntt/state";
import { vaultAddress } from "@/lib/platforms/solana/squads-accounts";
import { ownHashes } from "@/lib/proposals/safe-service";
import { mapInTurns } from "@/lib/runtime/turns";
import { loadSafeQueue, type QueuedSafeTransaction } from "@/lib/safe-service/queue";
import { listServices } from "@/lib/safe-service/settings";
import type { TokenConfig } from "@/lib/tokens/config";
import { loadQueue } from "@/lib/tokens/multisig-queues";
import type { Observation } from "@/lib/tokens/readings";
import { explainOutside, isVerified, strangers, type Decoded } from "./explain";
import { countCalls, LONGEST_TEXT, MOST_CALLS, tooManyCalls } from "./limits";
import { multisigsIn, ownIndexes, type Multisig } from "./multisigs";
import { fromSafePayload, type OutsideTransaction } from "./parse";

/** A pending transaction that was made outside the console. */
export interface QueueEntry extends Decoded {
  /** A Safe nonce or a Squads index. Null where the service's entry is malformed. */
  position: number | null;
  verified: boolean;
  approvals: Address[];
  /** Whether it has the approvals that it needs. */
  approved: boolean;
  calls: Call[];
  /** Worked out here, whatever the service says. */
  safeTxHash: Hex | null;
  creator: Address | null;
  /** The transaction as `decode` and the import take it, where it has such a form. */
  text: string | null;
}

export interface Queue extends Multisig {
  /** False for a Safe on a chain with no service: its pending transactions are not on chain. */
  visible: boolean;
  readAt: Date | null;
  /** Why the latest attempt failed. The entries are then from the one before. */
  error: string | null;
  entries: QueueEntry[];
  /** Whether there are more than were read. */
  more: boolean;
}

type Contents = Omit<Queue, keyof Multisig>;
type Unjudged = Omit<QueueEntry, "verified">;

/** One that is too long to decode is still listed, and is never verified. */
function explainLimited(state: ChainState, transaction: OutsideTransaction): Decoded {
  const count = countCalls(transaction.calls);
  if (count <= MOST_CALLS) return explainOutside(state, transaction);
  const { chain, hazards } = transaction;
  const findings = [tooManyCalls(count), ...hazards.slice(0, MOST_CALLS)].map((message): Finding => ({
    code: "unsafe-call",
    severity: "critical",
    chain,
    message,
  }));
  return { changes: [], findings, membership: [] };
}

function safeEntry({ state, chain }: Multisig, safe: SafeController, listed: QueuedSafeTransaction): Unjudged {
  const { payload, genuine, signatures } = listed;
  const unsafe = (message: string): Finding => ({ code: "unsafe-call", severity: "critical", chain, message });
  const approvals = signatures.map(({ signer }) => signer);
  const common = { approvals, approved: approvals.length >= safe.threshold, creator: null };
  if (payload === null || payload.transaction.data.length > LONGEST_TEXT) {
    const what =
      payload === null ? "something that is not a well-formed Safe transaction" : "a transaction too large to decode";
    const findings = [unsafe(`The service lists ${what}.`)];
    return {
      ...common,
      findings,
      changes: [],
      membership: [],
      calls: [],
      position: payload?.transaction.nonce ?? null,
      safeTxHash: null,
      text: null,
    };
  }
  const transaction = fromSafePayload(chain, payload);
  const decoded = explainLimited(state, transaction);
  if (!genuine) decoded.findings.unshift(unsafe("Its contents do not have the hash that the service gives for it."));
  return {
    ...{ ...common, ...decoded, calls: transaction.calls, position: payload.transaction.nonce },
    safeTxHash: safeHashes(payload).safeTxHash,
    text: JSON.stringify(toSafeTransactionJson(payload, { chain }), null, 2),
  };
}

async function safeQueue(db: Db, multisig: Multisig, safe: SafeController): Promise<Contents> {
  const [[service], { content, readAt, error }, own] = await Promise.all([
    listServices(db, multisig),
    loadSafeQueue(db, multisig),
    ownHashes(db, multisig),
  ]);
  if (service === undefined) return { visible: false, readAt: null, error: null, entries: [], more: false };
  const others = (content?.transactions ?? [])
    .filter(({ claimedHash, genuine }) => !(genuine && own.has(claimedHash)))
    .filter(({ payload, genuine }) => !genuine || (payload?.transaction.nonce ?? 0) >= safe.nonce);
  const entries = await mapInTurns(others, (listed) => judged(safeEntry(multisig, safe, listed)));
  return { visible: true, readAt, error: service.error ?? error, entries, more: content?.more ?? false };
}

/** Null where the calls need a signer beside the vault, or are too many for one message. */
function messageText({ multisig }: SquadsController, vaultIndex: number, calls: SolanaCall[]): string | null {
  try {
    const address = vaultAddress(multisig, vaultIndex);
    const message = compileMessage(address, calls);
    return toBase58Message({ authority: "squads", address, multisig, vaultIndex, message, cost: 0n });
  } catch {
    return null;
  }
}

function squadsEntry(
  { state, chain }: Multisig,
  squads: SquadsController,
  pending: PendingSquadsTransaction,
): Unjudged {
  const { index, kind, status, approvals, creator, vaultIndex, calls, configChanges, hazards, stale } = pending;
  const common = { position: index, approvals, approved: status === "approved", calls, creator, safeTxHash: null };
  if (vaultIndex === null) {
    const findings = configChanges.map((change): Finding => {
      return { code: "unsafe-call", severity: "critical", chain, message: `It changes the multisig itself. ${change}` };
    });
    return { ...common, changes: [], findings, membership: configChanges, text: null };
  }
  const from = vaultAddress(squads.multisig, vaultIndex);
  const decoded = explainLimited(state, {
    chain,
    from,
    calls: withoutMemos(calls),
    lookups: [],
    hazards,
    payload: null,
  });
  if (stale) {
    const message = "It was approved before the multisig's members or rules last changed, and can still be executed.";
    decoded.findings.push({ code: "approved-earlier", severity: "warning", chain, message });
  }
  return { ...common, ...decoded, text: kind === "vault" ? messageText(squads, vaultIndex, calls) : null };
}

async function squadsQueue(db: Db, multisig: Multisig, squads: SquadsController): Promise<Contents> {
  const [{ content, readAt, error }, own] = await Promise.all([
    loadQueue<PendingSquadsTransaction[]>(db, multisig),
    ownIndexes(db, multisig),
  ]);
  const others = (content ?? []).filter(({ index }) => !own.has(index));
  const entries = await mapInTurns(others, (pending) => judged(squadsEntry(multisig, squads, pending)));
  return { visible: true, readAt, error, entries, more: false };
}

const judged = (entry: Unjudged): QueueEntry => ({ ...entry, verified: isVerified(entry) });

/** What others have pending in a token's multisigs, against its last readings. It reads the database alone. */
export function loadQueues(db: Db, { deployment }: TokenConfig, observation: Observation): Promise<Queue[]> {
  return Promise.all(
    multisigsIn(observation).map(async (multisig): Promise<Queue> => {
      const { controller, chain } = multisig;
      const contents = await (controller.kind === "safe"
        ? safeQueue(db, multisig, controller)
        : squadsQueue(db, multisig, controller));
      const entries = await mapInTurns(contents.entries, (entry) => {
        const { changes, findings } = entry;
        if (changes.every(({ kind }) => kind === "unrecognized")) return entry;
        const { whole } = checkOutcome(deployment, observation.readings, [{ chain, changes }]);
        return { ...entry, findings: [...findings, ...whole, ...strangers(deployment, changes)] };
      });
      return { ...multisig, ...contents, entries };
    }),
  );
}

import { base64 } from "@scure/base";
import { ownerOf, type Controller } from "@/lib/owners";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";
import { readerOf } from "../bytes";
import { anchorCall } from "../calls";
import { simulateTransaction, type SimulationResult } from "../client";
import { explainFailure } from "../errors";
import { unsignedTransaction } from "../tx/message";

/** The balance that a simulation's fee payer needs: 0.01 SOL, well over a fee plus the rent-exempt minimum. */
const FUNDED = 10_000_000n;
const MEMBERS_TRIED = 4;
const PAYER_FAILURE = /^"(AccountNotFound|InsufficientFundsForFee|InvalidAccountForFee)"$|"account_index":0\b/;

export interface Probe {
  /** What the programs returned: the manager its version, a transceiver its type. Null for no answer. */
  answers: Map<Address, string | null>;
  /** The account that paid for the simulation. */
  payer: Address;
}

/**
 * Accounts that could pay for a simulation, each once. Nothing is spent. The owner's vault may be empty, so after
 * the `likely` ones come the funded role holders, then multisig members, and last the slot's leader, who pays for
 * its votes.
 */
export async function* feePayers(
  { rpc }: Connection,
  options: { likely: (Address | null | undefined)[]; controllers(): Promise<Controller[]> },
): AsyncGenerator<Address, void> {
  const tried = new Set<Address>();
  function* untried(addresses: (Address | null | undefined)[]): Generator<Address> {
    for (const address of addresses) if (address && !tried.has(address) && tried.add(address)) yield address;
  }
  yield* untried(options.likely);
  const controllers = await options.controllers();
  const funded = controllers.filter(({ balance }) => balance >= FUNDED);
  const members = controllers.flatMap((controller) => ownerOf(controller).actors);
  yield* untried([...funded.map(({ address }) => address), ...members.slice(0, MEMBERS_TRIED)]);
  yield* untried([await rpc.request<Address>("getSlotLeader").catch(() => null)]);
}

/** Whether a simulation failed for want of a fee payer, which is always account 0. */
export function isPayerFailure({ err }: Pick<SimulationResult, "err">): boolean {
  return PAYER_FAILURE.test(JSON.stringify(err));
}

export function noFeePayer({ chain }: Connection): UserError {
  const fix = "Send 0.01 SOL to the manager's owner.";
  return new UserError(`${chain}: no funded account was found to simulate with. ${fix}`, "unavailable");
}

function returnedText(logs: readonly string[], program: Address): string | null {
  const prefix = `Program return: ${program} `;
  const line = logs.findLast((log) => log.startsWith(prefix));
  try {
    return line === undefined ? null : readerOf(base64.decode(line.slice(prefix.length))).text();
  } catch {
    return null;
  }
}

/** Asks the manager and its standalone transceivers in one simulation. Null if the payer cannot pay. */
export async function probe(
  connection: Connection,
  { payer, manager, transceivers }: { payer: Address; manager: Address; transceivers: Address[] },
): Promise<Probe | null> {
  const calls = [anchorCall(manager, "version"), ...transceivers.map((id) => anchorCall(id, "transceiver_type"))];
  const result = await simulateTransaction(connection, unsignedTransaction(payer, calls));
  if (isPayerFailure(result)) return null;
  // A transaction keeps only its last return value, but the logs hold them all. Those after a failure did not run.
  const failedAt = (result.err as { InstructionError?: [number, unknown] } | null)?.InstructionError?.[0];
  if (result.err !== null && failedAt === undefined) {
    throw new UserError(`${connection.chain}: the manager's version could not be read. ${explainFailure(result)}`);
  }
  const ran = calls.slice(0, (failedAt ?? calls.length) + 1);
  return { payer, answers: new Map(ran.map(({ program }) => [program, returnedText(result.logs, program)])) };
}

/** Fills in the answers that are still missing, trying one payer after another. */
export async function completeProbe(
  connection: Connection,
  options: { payers: AsyncIterable<Address>; manager: Address; transceivers: Address[]; known: Probe | null },
): Promise<Probe> {
  const { payers, manager, transceivers, known } = options;
  const answers = new Map(known?.answers);
  const missing = (): Address[] => transceivers.filter((id) => !answers.has(id));
  // A program that does not return a version is not a manager, and no instruction after it runs.
  const isDone = (): boolean => answers.get(manager) === null || (answers.has(manager) && missing().length === 0);
  if (known !== null && isDone()) return known;
  for await (const payer of payers) {
    for (;;) {
      const more = await probe(connection, { payer, manager, transceivers: missing() });
      if (more === null) break;
      for (const [program, answer] of more.answers) answers.set(program, answer);
      if (isDone()) return { payer, answers };
    }
  }
  throw noFeePayer(connection);
}

import { toUniversal, type Address } from "@/lib/ntt/address";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import type { Mark, Transfer } from "@/lib/ntt/transfers/transfer";
import { optional, RpcUnreachable, type Connection } from "@/lib/rpc/connection";
import { pda } from "../addresses";
import { signaturesFor, type SignatureInfo } from "../client";
import { executedTransaction, isUnread } from "../history/executed";

const PAGE = 1_000;
/** After a longer outage the oldest transactions are skipped. Transfers they left queued are found by account. */
const MAX_PAGES = 5;
/** How much of the past a first scan reads. */
const FIRST_SIGNATURES = 200;
/** The time of a block is an estimate, and can differ a little from the clock that a program saw. */
const CLOCK_SLACK_SECONDS = 600;
/** A node that still lacks a transaction after this long has dropped it, and is not merely behind. */
const LAG_SECONDS = 600;

/** The manager's transactions after `until`, oldest first. */
export async function newSignatures(
  connection: Connection,
  { manager, until }: { manager: Address; until: { signature: string; slot: number } | null },
): Promise<SignatureInfo[]> {
  if (until === null) return (await signaturesFor(connection, manager, { limit: FIRST_SIGNATURES })).reverse();
  const found: SignatureInfo[] = [];
  for (let page = 0; page < MAX_PAGES; page++) {
    const before = found.at(-1)?.signature;
    const next = await signaturesFor(connection, manager, { limit: PAGE, until: until.signature, before });
    // A node that does not know `until` lists on past it.
    const newer = next.filter(({ slot, signature }) => slot >= until.slot && signature !== until.signature);
    found.push(...newer);
    if (newer.length < PAGE) break;
  }
  return found.reverse();
}

export interface Activity {
  mark: Mark;
  addresses: Address[];
  logs: string[];
}

/** What these transactions did. `unread` names those that waiting will not make readable, so that a scan can go on. */
export async function readActivity(
  connection: Connection,
  listed: SignatureInfo[],
): Promise<{ activity: Activity[]; unread: string[] }> {
  const succeeded = listed.filter(({ err }) => !err);
  const read = await Promise.all(succeeded.map((each) => optional(executedTransaction(connection, each.signature))));
  const activity: Activity[] = [];
  const unread: string[] = [];
  for (const [i, { signature, blockTime }] of succeeded.entries()) {
    const found = read[i] ?? "missing";
    if (!isUnread(found)) {
      const mark = { block: found.slot, time: found.blockTime, transaction: signature };
      const keys = [...found.message.keys, ...found.loaded.filter(({ writable }) => writable)];
      activity.push({ mark, addresses: keys.map(({ address }) => address), logs: found.logs });
    } else if (found === "missing" && Date.now() / 1000 - (blockTime ?? 0) < LAG_SECONDS) {
      // Nodes give no time only for old blocks.
      throw new RpcUnreachable(`The RPC lags: it lists ${signature}, but does not have it.`);
    } else unread.push(signature);
  }
  return { activity, unread };
}

/** The log lines that these programs wrote themselves. Any other program in a transaction can write the same words. */
function linesOf(logs: string[], programs: (Address | null)[]): string[] {
  const running: string[] = [];
  return logs.flatMap((line) => {
    const [, program, event] = /^Program (\w{32,44}) (invoke|success|failed)/.exec(line) ?? [];
    if (event === "invoke") running.push(program ?? "");
    else if (event !== undefined) running.pop();
    else if (programs.includes(running.at(-1) ?? "")) return line.replace("Program log: ", "");
    return [];
  });
}

/** Attaches a transaction to the transfer steps that it took. Only `items`, the accounts now, say what is done. */
export function attribute(
  chainContext: ChainContext,
  { mark, addresses, logs }: Activity,
  items: Map<Address, Transfer>,
): Transfer[] {
  const senders = chainContext.transceivers.map(({ address }) => address);
  const lines = linesOf(logs, [chainContext.manager, ...senders]);
  const ran = (name: string): boolean => lines.some((line) => line.startsWith(`Instruction: ${name}`));
  const sequences = linesOf(logs, [chainContext.core]).flatMap((line) => /^Sequence: (\d+)$/.exec(line)?.[1] ?? []);
  const touched = addresses.flatMap((address) => items.get(address) ?? []);
  const [sender, ...otherSenders] = senders.filter((address) => addresses.includes(pda.emitter(address)));
  const [sequence] = sequences;
  const alone = sequences.length === 1 && otherSenders.length === 0 && touched.filter((t) => t.departure).length === 1;

  return touched.flatMap(({ departure, arrival }): Transfer[] => {
    if (departure) {
      const waited = mark.time === null ? undefined : (departure.releaseAt ?? 0) > mark.time + CLOCK_SLACK_SECONDS;
      const taken = ran("TransferBurn") || ran("TransferLock") ? { taken: mark, delayed: waited } : {};
      const sent = departure.sent && ran("ReleaseWormholeOutbound") && sequences.length > 0;
      const published =
        sent && alone && sender && sequence
          ? [{ emitter: toUniversal(pda.emitter(sender)), sequence: BigInt(sequence) }]
          : undefined;
      return [{ departure: { ...departure, ...taken, ...(sent && { sent: mark, published }) } }];
    }
    if (!arrival) return [];
    const redeemed = ran("Redeem") && { received: mark, redeemed: arrival.redeemed && mark };
    const delivered = ran("ReleaseInbound") && { delivered: arrival.delivered && mark };
    return [{ arrival: { ...arrival, ...redeemed, ...delivered } }];
  });
}

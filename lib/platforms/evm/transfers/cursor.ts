import type { Hex } from "@/lib/ntt/address";
import { widthOf, type BlockRange } from "../history/logs";

/** The blocks from `first` to `last` have been read, but for `missed`. The scan grows that stretch at both ends. */
export interface EvmCursor {
  first: number;
  last: number;
  /** The hash of `last`, by which a reorg shows. Null until a range has been read. */
  hash: Hex | null;
  /** Where the previous scan ended. If that block is still canonical, a reorg goes no deeper. */
  earlier?: { last: number; hash: Hex };
  /** Whether `first` is at or before the manager's deployment. */
  complete: boolean;
  /** How many blocks' logs to hold at once. */
  span: number;
  /** The block ranges skipped to catch up with the head, oldest first. */
  missed?: BlockRange[];
  /** Why the RPC last refused to serve old blocks. */
  obstacle?: string;
}

const MOST_MISSED = 20;

/** Passes over the blocks up to `last`, and leaves them for later. */
export function skipTo(cursor: EvmCursor, last: number): EvmCursor {
  const missed = [...(cursor.missed ?? [])];
  // Merge with the last range if they touch, or if there are many already: reading blocks twice does no harm.
  const joins = missed.at(-1)?.toBlock === cursor.last || missed.length >= MOST_MISSED;
  const fromBlock = (joins ? missed.pop()?.fromBlock : undefined) ?? cursor.last + 1;
  return { ...cursor, last, hash: null, missed: [...missed, { fromBlock, toBlock: last }] };
}

/** Forgets that anything after `last` was read. */
export function rewind(cursor: EvmCursor, last: number): EvmCursor {
  const missed = cursor.missed
    ?.map(({ fromBlock, toBlock }) => ({ fromBlock, toBlock: Math.min(toBlock, last) }))
    .filter((range) => widthOf(range) > 0);
  return { ...cursor, first: Math.min(cursor.first, last + 1), last, hash: null, earlier: undefined, missed };
}

/** The newest range of old blocks that has not been read. */
export function unreadPast({ missed = [], complete, first }: EvmCursor): BlockRange | null {
  return missed.at(-1) ?? (complete || first === 0 ? null : { fromBlock: 0, toBlock: first - 1 });
}

/** Records that `unreadPast` has been read back to `block`. */
export function readBackTo(cursor: EvmCursor, block: number): EvmCursor {
  const newest = cursor.missed?.at(-1);
  if (newest === undefined) return { ...cursor, first: block };
  const rest = block > newest.fromBlock ? [{ ...newest, toBlock: block - 1 }] : [];
  return { ...cursor, missed: [...(cursor.missed ?? []).slice(0, -1), ...rest] };
}

const whole = (value: number): string => value.toLocaleString("en");

/** What has not been read, in sentences. */
export function gapOf({ first, last, complete, missed = [], obstacle }: EvmCursor, head: number): string | null {
  const skipped = missed.reduce((sum, range) => sum + widthOf(range), 0);
  const between = `between ${whole(missed[0]?.fromBlock ?? 0)} and ${whole(missed.at(-1)?.toBlock ?? 0)}`;
  const sentences = [
    head > last && `The newest ${whole(head - last)} blocks have not been read yet.`,
    skipped > 0 && `The scan fell behind, and passed over ${whole(skipped)} blocks ${between} to read the present.`,
    !complete && first > 0 && `Blocks before ${whole(first)} have not been read yet.`,
    obstacle !== undefined && `The RPC did not give them: ${obstacle}`,
  ];
  return sentences.filter(Boolean).join(" ") || null;
}

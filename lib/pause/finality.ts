import { setTimeout as sleep } from "node:timers/promises";
import type { Finality, Mined, Press } from "@/lib/platforms/pause/pauser";
import type { Connection } from "@/lib/rpc/connection";
import { through } from "@/lib/rpc/ordinary";

/** How long a pause is followed. Ethereum finality takes about 15 minutes, and a rollup's about twice that. */
export const FOLLOW_MS = 45 * 60_000;
const WAIT_MS = { first: 500, longest: 15_000 };
/** How many checks in a row must find a pause undone by a reorg: more if only one endpoint answers. */
const LOOKS = { agreed: 2, alone: 4 };

export interface Followed extends Mined {
  since: number;
  /** How many checks in a row have found it undone by a reorg. */
  doubts: number;
  /** Whether any endpoint found it undone at the last check. */
  disputed?: boolean;
}

export interface Following {
  press: Press;
  /** A pause leaves this set just before its callback. */
  pauses: Set<Followed>;
  connection(): Connection;
  onEnd(pause: Mined, outcome: "final" | "undone" | "expired"): void;
  signal: AbortSignal;
}

/** The endpoints that say a pause is undone, and those that have its transaction. One that lags is in neither. */
function votesOn(finalities: Finality[]): { undone: number; held: number; final: number } {
  const holders = finalities.flatMap((finality) =>
    finality.state === "final" || finality.state === "mined" ? [finality] : [],
  );
  const mined = holders.length > 0 ? Math.min(...holders.map(({ block }) => block)) : 0;
  return {
    undone: finalities.filter((finality) => finality.state === "undone" && finality.block >= mined).length,
    held: holders.length,
    final: holders.filter(({ state }) => state === "final").length,
  };
}

async function look({ press, pauses, connection, onEnd, signal }: Following): Promise<void> {
  const chain = connection();
  const each = chain.endpoints.map((endpoint) => through(chain, [endpoint], { signal, timeoutMs: 2_000 }));
  const open = [...pauses];
  const answers = await Promise.all(each.map((one) => press.finalities(one, open).catch((): Finality[] => [])));
  for (const [i, pause] of signal.aborted ? [] : open.entries()) {
    const finalities = answers.flatMap((answer) => answer[i] ?? []);
    const { undone, held, final } = votesOn(finalities);
    const alone = undone === 1 && each.length > 1;
    pause.doubts = undone > held && !(alone && finalities.length > 1) ? pause.doubts + 1 : 0;
    // A reorg may come between two endpoints' answers, so act on a dispute only when it is seen twice.
    const stillDisputed = pause.disputed === true && pause.doubts === 0;
    pause.disputed = finalities.some(({ state }) => state === "undone");
    const isUndone = pause.doubts >= (alone ? LOOKS.alone : LOOKS.agreed);
    if (isUndone || final * 2 > finalities.length) {
      pauses.delete(pause);
      onEnd(pause, isUndone ? "undone" : "final");
    } else if (stillDisputed) {
      // One endpoint's claim does not justify signing anything new, but it may be right, so resend the same bytes.
      for (const one of each.filter((_, j) => answers[j]?.[i]?.state === "undone")) {
        press.repeat(one, pause.transactionId).catch(() => undefined);
      }
    }
  }
}

/** Follows pauses by their transactions, less often as they age, until none is left. Never throws. */
export async function followPauses(following: Following): Promise<void> {
  const { pauses, onEnd, signal } = following;
  while (pauses.size > 0 && !signal.aborted) {
    await look(following).catch(() => undefined);
    for (const pause of pauses) {
      if (Date.now() > pause.since + FOLLOW_MS && pauses.delete(pause)) onEnd(pause, "expired");
    }
    if (pauses.size === 0) return;
    const youngest = Math.min(...[...pauses].map(({ since, doubts }) => (doubts > 0 ? 0 : Date.now() - since)));
    const wait = Math.min(WAIT_MS.first + youngest / 4, WAIT_MS.longest);
    await sleep(wait, undefined, { signal }).catch(() => undefined);
  }
}

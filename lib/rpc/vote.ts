/** One endpoint's answer, with the block (or slot) that it holds for and that block's Unix time in seconds. */
export interface Answer<T> {
  value: T;
  block: number;
  time: number;
}

/** One endpoint's answers to one question, oldest first. */
export interface Voter<T> {
  name: string;
  answers: [Answer<T>, ...Answer<T>[]];
}

export type Vote<T> =
  /** `agreed` holds the answer that each of those endpoints gave. */
  | { outcome: "decided"; agreed: Map<Voter<T>, Answer<T>>; disagreed: Voter<T>[]; lagging: Voter<T>[] }
  | { outcome: "split"; voters: Voter<T>[] }
  /** Undecided: another round is needed. */
  | { outcome: "open" };

export interface VoteOptions<T> {
  same(a: T, b: T): boolean;
  /** The Unix time, in seconds. */
  now: number;
  /** There will be no further round. */
  final: boolean;
}

/** An endpoint whose newest block is older than this is lagging. It allows for Ethereum's 12-second blocks. */
export const CURRENT_SECONDS = 15;

const latest = <T>({ answers }: Voter<T>): Answer<T> => answers.at(-1) ?? answers[0];

/** The start of the voter's latest run of equal answers. The voter claims that value for every block since. */
function since<T>(voter: Voter<T>, same: VoteOptions<T>["same"]): Answer<T> {
  const changed = voter.answers.findLastIndex(({ value }) => !same(value, latest(voter).value));
  return voter.answers[changed + 1] ?? latest(voter);
}

/** Whether `a`'s newest block is earlier, by number and by time, than the first block of `b`'s present answer. */
function isBefore<T>(a: Voter<T>, b: Voter<T>, same: VoteOptions<T>["same"]): boolean {
  return latest(a).block < since(b, same).block && latest(a).time <= since(b, same).time;
}

/**
 * Decides between endpoints by majority. An endpoint abstains if it has not reached the block of another's different
 * answer. But if its newest block is recent it is waited for, since the other could otherwise win by claiming a block
 * that does not exist.
 */
export function vote<T>(voters: Voter<T>[], { same, now, final }: VoteOptions<T>): Vote<T> {
  const all = voters.toSorted((a, b) => latest(b).block - latest(a).block);
  const differ = (a: Voter<T>, b: Voter<T>): boolean => !same(latest(a).value, latest(b).value);
  const isCurrent = ({ time }: Answer<T>): boolean => Math.abs(now - time) <= CURRENT_SECONDS;
  const behind = all.filter((voter) => all.some((other) => isBefore(voter, other, same) && differ(voter, other)));
  const awaited = behind.filter((voter) => isCurrent(latest(voter)));
  const present = all.filter((voter) => !behind.includes(voter) || awaited.includes(voter));

  // An earlier answer counts too: on a busy chain, one endpoint may always be a change ahead of another.
  const backersOf = (voter: Voter<T>): Map<Voter<T>, Answer<T>> =>
    new Map(
      present.flatMap((other) => {
        const answer = other.answers.findLast(({ value }) => same(value, latest(voter).value));
        return answer === undefined ? [] : [[other, answer] as const];
      }),
    );
  const agreed = present.map(backersOf).find((backers) => {
    const votes = [...backers.keys()].filter((voter) => final || !awaited.includes(voter)).length;
    return backers.size === present.length || votes * 2 > present.length;
  });
  // Blame no endpoint after only one round: two honest nodes can briefly be on either side of a reorg.
  const isSure = final || all.every(({ answers }) => answers.length > 1);
  if (agreed === undefined) {
    return final || (isSure && awaited.length === 0) ? { outcome: "split", voters: present } : { outcome: "open" };
  }
  const disagreed = present.filter((voter) => !agreed.has(voter) && !behind.includes(voter));
  // Ask one that is only just behind again too, which shows whether it lags or contradicts the rest.
  if (agreed.size < present.length && !isSure) return { outcome: "open" };

  // An endpoint that agrees only about an old block is lagging, and does not confirm the present state.
  const newest = Math.max(...[...agreed.values()].map(({ time }) => time));
  for (const [voter, answer] of agreed) {
    if (!isCurrent(answer) && answer.time < newest - CURRENT_SECONDS) agreed.delete(voter);
  }
  const lagging = all.filter((voter) => !agreed.has(voter) && !disagreed.includes(voter));
  return { outcome: "decided", agreed, disagreed, lagging };
}

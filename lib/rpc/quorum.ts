import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, UserError } from "@/lib/ntt/problem";
import { NO_MAJORITY, type Sources } from "@/lib/ntt/sources";
import { RpcUnreachable, type Connection } from "./connection";
import { isOutvoted, type Endpoint } from "./endpoint";
import { isFinding, sideBySide, type Replies } from "./side-by-side";
import { CURRENT_SECONDS, vote, type Answer, type Vote, type Voter } from "./vote";

export interface Question<T> {
  /** Asks one endpoint. `heard` is what the endpoints said in the round before, if they differed. */
  ask(connection: Connection, heard: T[]): Promise<Answer<T>>;
  same(a: T, b: T): boolean;
}

export interface Decision<T> {
  value: T;
  /** The value as each endpoint of the majority gave it. */
  values: T[];
  sources: Sources;
}

/** Long enough for an up-to-date endpoint either to reach another's block or to count as lagging. */
const LONGEST_MS = (CURRENT_SECONDS + 2) * 1000;
const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 2_000;

function reasonOf({ name }: Endpoint, error: unknown): string {
  const message = messageOf(error).replace(/^The RPC/, name);
  return message.startsWith(name) ? message : `${name}: ${message}`;
}

function throwIfUnanswered({ endpoints }: Connection, { answers, failures }: Replies<unknown>): void {
  const findings = [...failures.values()].filter(isFinding);
  if (findings.length > answers.size) throw findings[0];
  if (answers.size > 0) return;
  throw new RpcUnreachable(endpoints.map((endpoint) => reasonOf(endpoint, failures.get(endpoint))).join(" "));
}

function decisionOf<T>(
  voters: Map<Endpoint, Voter<T>>,
  { agreed, disagreed, lagging }: Extract<Vote<T>, { outcome: "decided" }>,
  failures: Replies<unknown>["failures"],
): Decision<T> {
  const answers = [...agreed.values()].sort((a, b) => b.block - a.block);
  // Use the newest block that two endpoints have reached, so that no single one decides the chain's height.
  const [newest, chosen = newest] = answers as [Answer<T>, ...Answer<T>[]];
  const abstained = [...failures].map(([endpoint, error]) => reasonOf(endpoint, error));
  for (const [endpoint, voter] of voters) {
    const block = voter.answers.at(-1)?.block ?? 0;
    const blocksBehind = Math.max(0, newest.block - block);
    if (disagreed.includes(voter)) endpoint.memory.outvotedAt = Date.now();
    endpoint.memory.head = { at: Date.now(), block, blocksBehind, disagreed: isOutvoted(endpoint) };
    if (lagging.includes(voter) && !isOutvoted(endpoint))
      abstained.push(`${voter.name} lags: it is at block ${block}, of ${newest.block}.`);
  }
  const names = (some: { name: string }[]): string[] => some.map(({ name }) => name).sort();
  const sources = {
    agreed: names([...agreed.keys()]),
    disagreed: names([...voters.keys(), ...failures.keys()].filter(isOutvoted)),
    abstained: abstained.sort(),
  };
  return { value: chosen.value, values: answers.map(({ value }) => value), sources };
}

/**
 * For reads that decisions depend on: asks all endpoints in parallel, and takes the majority's answer. If they agree it
 * needs one round trip. One that fails, hangs or lags abstains. Throws if there is no majority.
 */
export async function quorum<T>(connection: Connection, { ask, same }: Question<T>): Promise<Decision<T>> {
  const { endpoints } = connection;
  const isSettled = (answers: Answer<T>[]): boolean =>
    answers.some((a) => answers.filter((b) => same(a.value, b.value)).length * 2 > endpoints.length);
  const deadline = Date.now() + LONGEST_MS;
  let voters = new Map<Endpoint, Voter<T>>();

  for (let wait = FIRST_WAIT_MS; ; wait = Math.min(wait * 2, LONGEST_WAIT_MS)) {
    const heard = [...voters.values()].flatMap(({ answers }) => answers.slice(-1).map(({ value }) => value));
    const replies = await sideBySide(connection, { ask: (each) => ask(each, heard), isSettled });
    // With one endpoint, its error is given as it is.
    if (endpoints.length === 1 && replies.failures.size === 1) throw [...replies.failures.values()][0];
    throwIfUnanswered(connection, replies);
    const earlier = voters;
    voters = new Map(
      [...replies.answers].map(([endpoint, answer]) => {
        const answers = [...(earlier.get(endpoint)?.answers ?? []), answer] as Voter<T>["answers"];
        return [endpoint, { name: endpoint.name, answers }];
      }),
    );

    const result = vote([...voters.values()], { same, now: Date.now() / 1000, final: Date.now() >= deadline });
    if (result.outcome === "decided") return decisionOf(voters, result, replies.failures);
    if (result.outcome === "split") {
      for (const [{ memory }, voter] of voters) {
        const { block } = voter.answers.at(-1) ?? voter.answers[0];
        memory.head = { at: Date.now(), block, blocksBehind: 0, disagreed: result.voters.includes(voter) };
      }
      const names = result.voters.map(({ name }) => name).sort();
      const fix = "Remove the one that is wrong, or add another to decide.";
      throw new UserError(`${NO_MAJORITY}: ${names.join(" and ")} give different answers. ${fix}`, "unavailable");
    }
    await sleep(wait);
  }
}

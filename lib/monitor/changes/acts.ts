import type { Alert } from "@/lib/alerts/alert";
import { amendAlert, raiseAlert } from "@/lib/alerts/queue";
import type { Tx } from "@/lib/db";
import type { Chain } from "@/lib/ntt/chains";
import { describeChange } from "@/lib/ntt/changes/describe";
import { isPause } from "@/lib/ntt/plan";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import type { TokenConfig } from "@/lib/tokens/config";
import { differences, isChange, keyOf, sentenceOf, type Difference } from "./difference";
import type { Unexplained } from "./unexplained";

// One act takes a transaction on each chain, or in each multisig. Each has its own report, and they are told as one.

/** How long after an act's latest transaction another can still belong to it. */
const ACT_MS = 60 * 60_000;

const unique = <T>(items: T[]): T[] => [...new Set(items)];

function sortOf(difference: Difference): string {
  if (isChange(difference)) return difference.kind === "paused" ? `paused ${difference.after}` : difference.kind;
  return `${difference.setting} ${difference.before === null ? difference.after : ""}`;
}

const shapeOf = (changes: Difference[]): string => unique(changes.map(sortOf)).sort().join();

export type Act = [Unexplained, ...Unexplained[]];

/** Open reports by act, oldest first. */
export function actsOf(open: Unexplained[]): Act[] {
  return unique(open.map(({ act }) => act)).map((id) => open.filter(({ act }) => act === id) as Act);
}

/** The open act that a report continues. A setting that changes twice on one chain was changed by two acts. */
export function actFor(open: Unexplained[], report: Pick<Unexplained, "chain" | "changes" | "seenAt">): Unexplained[] {
  const keys = report.changes.map(keyOf);
  const repeats = ({ chain, changes }: Unexplained): boolean =>
    chain === report.chain && changes.some((difference) => keys.includes(keyOf(difference)));
  const isLike = ({ changes, seenAt }: Unexplained): boolean =>
    shapeOf(changes) === shapeOf(report.changes) && Math.abs(report.seenAt.getTime() - seenAt.getTime()) < ACT_MS;
  return actsOf(open).findLast((act) => act.some(isLike) && !act.some(repeats)) ?? [];
}

/** The reports of each chain as one, with each setting once. */
export function byChain(reports: Unexplained[]): Unexplained[] {
  return [...new Map(reports.map((report) => [report.chain, report])).values()].map((last) => {
    const changes = reports.flatMap((report) => (report.chain === last.chain ? report.changes : []));
    return { ...last, changes: [...new Map(changes.map((change) => [keyOf(change), change])).values()] };
  });
}

/** "Base and Solana", or "9 chains". */
export function chainsOf(reports: { chain: Chain }[]): string {
  const chains = unique(reports.map(({ chain }) => chain));
  return chains.length > 3 ? `${chains.length} chains` : new Intl.ListFormat("en-GB").format(chains);
}

/** What a difference says, wherever it was made. The keys of one member count as one. */
async function factFinder(tx: Tx): Promise<(difference: Difference) => string> {
  const wallets = await tx.memberWallet.findMany({ select: { address: true, memberId: true } });
  const holders = new Map(wallets.map(({ address, memberId }) => [address, memberId]));
  return (difference) => {
    if (isChange(difference)) return `${difference.kind} ${describeChange(difference).after}`;
    const { setting, item = "", after } = difference;
    return `${setting} ${holders.get(item) ?? item} ${after}`;
  };
}

/** The other chains that show the same, and have yet to be judged. */
async function alsoSeenOn(tx: Tx, tokenSlug: string, isSame: (difference: Difference) => boolean): Promise<Chain[]> {
  const rows = await tx.seenChange.findMany({ where: { tokenSlug, pending: { isEmpty: false } } });
  const alike = rows.filter(({ before, after, pending }) =>
    differences(fromStoredJson(before), fromStoredJson(after)).some((it) => pending.includes(keyOf(it)) && isSame(it)),
  );
  return unique(alike.map(({ chain }) => chain as Chain));
}

export const titleOf = ({ name }: TokenConfig, reports: Unexplained[]): string =>
  `${name} was ${reports.some(({ changes }) => changes.some(isPause)) ? "paused" : "changed"} on ${chainsOf(reports)} outside the console`;

interface Telling {
  token: TokenConfig;
  symbol: string | null;
  /** The act's open reports, before this one. */
  earlier: Unexplained[];
  report: Unexplained;
  /** Whether it trips the tripwire, whose alert this then is too. */
  isTrip: boolean;
}

/**
 * Alerts of a report. One that continues an act is added to the act's alert where that is still to be sent. Where it
 * has gone, another is sent only for a key or a value that it did not name.
 */
export async function alertOfAct(tx: Tx, { token, symbol, earlier, report, isTrip }: Telling): Promise<void> {
  const [all, factOf] = [[...earlier, report], await factFinder(tx)];
  const facts = report.changes.map(factOf);
  const seen = await alsoSeenOn(tx, token.slug, (difference) => facts.includes(factOf(difference)));
  const others = seen.filter((chain) => !all.some((each) => each.chain === chain));
  const origins = all.map(({ chain, sender, transactionId }) => {
    const origin = transactionId
      ? `Sent by ${sender} in transaction ${transactionId}`
      : "Its transaction could not be found.";
    return earlier.length > 0 ? `${chain}: ${origin}` : origin;
  });
  const sentences = all.flatMap(({ changes }) => changes.map((difference) => sentenceOf(difference, symbol)));
  const alert: Alert = {
    key: `change ${report.id}`,
    condition: `change ${report.act}`,
    until: { type: "dealt-with", change: report.act },
    causes: [
      "unexplained-change",
      ...(report.changes.some(isPause) ? (["pause"] as const) : []),
      ...(isTrip ? (["tripwire"] as const) : []),
    ],
    title: titleOf(token, all),
    lines: [
      ...(others.length > 0 ? [`The same has been seen on ${new Intl.ListFormat("en-GB").format(others)}.`] : []),
      // A channel cuts a long alert short, and then what changed matters more than who sent it.
      ...(earlier.length > 0 ? [...sentences, ...origins] : [...origins, ...sentences]),
    ],
    path: `/tokens/${token.slug}`,
    token: token.slug,
    chain: earlier.every(({ chain }) => chain === report.chain) ? report.chain : null,
    transactionId: earlier.length > 0 ? null : report.transactionId,
    at: (earlier[0] ?? report).seenAt.toISOString(),
  };
  const amended = await amendAlert(
    tx,
    earlier.map(({ id }) => `change ${id}`),
    alert,
  );
  const told = earlier.flatMap(({ changes }) => changes.map(factOf));
  if (facts.some((fact) => !told.includes(fact))) await raiseAlert(tx, alert, { except: amended });
}

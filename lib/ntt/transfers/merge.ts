import { idsOf, type Arrival, type Departure, type Mark, type Transfer } from "./transfer";

const defined = <T extends object>(value: T): T =>
  Object.fromEntries(Object.entries(value).filter(([, field]) => field !== undefined)) as T;

/** Prefers a mark with a transaction to one read from state. If both have one, `prefer` decides. */
function pick(prefer: "first" | "last", a?: Mark, b?: Mark): Mark | undefined {
  if (!a || !b) return a ?? b;
  if (b.transaction === null) return a;
  if (a.transaction === null) return b;
  return (prefer === "first" ? b.block < a.block : b.block > a.block) ? b : a;
}

function mergeDepartures(a?: Departure, b?: Departure): Departure | undefined {
  if (!a || !b) return a ?? b;
  const all = [...(a.published ?? []), ...(b.published ?? [])];
  const published = [...new Map(all.map((message) => [message.emitter, message])).values()];
  return defined({
    ...a,
    ...defined(b),
    // A cancellation's log has no destination, and gives the same amount in other decimals.
    amount: b.to ? (b.amount ?? a.amount) : (a.amount ?? b.amount),
    carriers: a.carriers && b.carriers ? [...new Set([...a.carriers, ...b.carriers])] : (a.carriers ?? b.carriers),
    published: published.length > 0 ? published : undefined,
    taken: pick("first", a.taken, b.taken),
    sent: pick("first", a.sent, b.sent),
    cancelled: pick("first", a.cancelled, b.cancelled),
  });
}

function mergeArrivals(a?: Arrival, b?: Arrival): Arrival | undefined {
  if (!a || !b) return a ?? b;
  return defined({
    ...a,
    ...defined(b),
    received: pick("first", a.received, b.received),
    // On Solana, earlier calls of both instructions can succeed and do nothing.
    redeemed: pick("last", a.redeemed, b.redeemed),
    delivered: pick("last", a.delivered, b.delivered),
  });
}

const namesOf = (transfer: Transfer): string[] => Object.values(idsOf(transfer)).flatMap((id) => id ?? []);

/** Merges observations that share an id on either chain. They may come in any order, and more than once. */
export function mergeTransfers(observations: readonly Transfer[]): Transfer[] {
  const byName = new Map<string, Transfer>();
  for (const observation of observations) {
    const known = new Set(namesOf(observation).flatMap((name) => byName.get(name) ?? []));
    const merged = [...known, observation].reduce((a, b) =>
      defined({ departure: mergeDepartures(a.departure, b.departure), arrival: mergeArrivals(a.arrival, b.arrival) }),
    );
    for (const name of [...known].flatMap(namesOf)) byName.delete(name);
    for (const name of namesOf(merged)) byName.set(name, merged);
  }
  return [...new Set(byName.values())];
}

export const departureMarks = (side?: Departure): Mark[] =>
  [side?.taken, side?.sent, side?.cancelled].flatMap((mark) => mark ?? []);

export const arrivalMarks = (side?: Arrival): Mark[] =>
  [side?.received, side?.redeemed, side?.delivered].flatMap((mark) => mark ?? []);

/** A transfer without what one chain showed after a block, split into its two sides so as to be merged again. */
export function rewound(
  { departure, arrival }: Transfer,
  { chain, block }: { chain: string; block: number },
): Transfer[] {
  const keep = (mark?: Mark): Mark | undefined => (mark && mark.block <= block ? mark : undefined);
  if (departure?.chain === chain) {
    const sent = keep(departure.sent);
    const message = sent ? {} : { digest: undefined, published: undefined, carriers: undefined };
    departure = { ...departure, ...message, sent, taken: keep(departure.taken), cancelled: keep(departure.cancelled) };
    if (departureMarks(departure).length === 0) departure = undefined;
  }
  if (arrival?.chain === chain) {
    const redeemed = keep(arrival.redeemed);
    const queue = redeemed ? {} : { releaseAt: undefined, delayed: undefined };
    arrival = { ...arrival, ...queue, redeemed, received: keep(arrival.received), delivered: keep(arrival.delivered) };
    if (arrivalMarks(arrival).length === 0) arrival = undefined;
  }
  return [
    ...(departure ? [{ departure: defined(departure) }] : []),
    ...(arrival ? [{ arrival: defined(arrival) }] : []),
  ];
}

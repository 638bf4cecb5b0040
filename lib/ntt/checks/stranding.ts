import { toUniversal, type UniversalAddress } from "../address";
import { displayAmount } from "../amount";
import { isChain, type Chain } from "../chains";
import { applyChanges } from "../changes/apply";
import type { Change } from "../changes/change";
import type { Deployment } from "../deployment";
import type { Finding } from "../finding";
import { entriesOf, stateOf, type ChainState, type Readings, type Transceiver } from "../state";
import { idsOf, particularsOf, type Departure, type Transfer } from "../transfers/transfer";
import { attestationsOf, neededBy, refusesSends } from "./attestations";

type Retiring = Pick<Deployment, "retired">;

/** A token's transfers that have yet to arrive, and how far each chain was searched for them. */
export interface Traffic extends Retiring {
  transfers: Transfer[];
  /** `time` is the chain's own when the search last reached its head. `doubt` says what it may have missed. */
  scans: Partial<Record<Chain, { time: number | null; doubt: string | null }>>;
}

export type Stranded = Finding & { transfer: string };

/** Whether a change is the pause of a retired chain, which is never lifted. */
const retires = (change: Change, { retired = [] }: Retiring): boolean =>
  change.kind === "paused" && change.after && retired.includes(change.chain);

/** Whether any of these changes can keep a transfer from completing. A limit, or any other pause, only delays one. */
export function mayStrand(changes: Change[], retiring: Retiring): boolean {
  return changes.some((change) =>
    change.kind === "manager-peer"
      ? change.before !== null
      : ["threshold", "transceiver-remove", "minter"].includes(change.kind) || retires(change, retiring),
  );
}

const isQueued = ({ departure, arrival }: Transfer): boolean =>
  departure !== undefined && !departure.sent && !arrival?.received;

/** Whether a transfer went out through the transceiver that sends as `emitter`. Null where nothing tells. */
function wentThrough(departure: Departure, emitter: UniversalAddress, from: ChainState | null): boolean | null {
  const { published, carriers = [], sent } = departure;
  if (carriers.includes(emitter) || published?.some((message) => message.emitter === emitter)) return true;
  const sender = from?.transceivers.find((item) => toUniversal(item.emitter) === emitter);
  if (sender?.type === "wormhole" && published) return false;
  const since = sender && from?.enabledSince?.[sender.address];
  return sent && since && sent.block > since.block ? true : null;
}

/** Whether a receiving transceiver can attest a transfer that was sent. Null where that is not known. */
function canAttest({ type, peers }: Transceiver, transfer: Transfer, from: ChainState | null): boolean | null {
  const { departure } = transfer;
  const source = particularsOf(transfer).from;
  if (source === null) return null;
  const peer = peers[source];
  if (peer !== undefined) return departure ? wentThrough(departure, peer, from) : null;
  if (type !== "other") return false;
  const unknown = from?.transceivers.filter((sender) => sender.type === "other");
  if (unknown === undefined || departure === undefined) return null;
  if (unknown.length === 0) return false;
  return unknown.every(({ emitter }) => wentThrough(departure, toUniversal(emitter), from)) || null;
}

interface Ends {
  from: ChainState | null;
  to: ChainState | null;
}

/** Why a transfer could never complete between these states, as a clause. `sent` is its sender as it is now. */
function obstacle(transfer: Transfer, { from, to }: Ends, sent: ChainState | null): string | null {
  const { departure, arrival } = transfer;
  if (to?.mode === "burning" && to.token.minting?.managerCanMint === false) return `${to.chain} could not mint it`;
  if (arrival?.redeemed) return null;
  const queued = isQueued(transfer);
  if (queued && from && departure?.to && refusesSends(from, departure.to)) return `${from.chain} could not send it`;
  if (to === null) return null;
  if (from && to.peers[from.chain]?.address !== toUniversal(from.manager)) {
    return `${to.chain} would no longer accept the manager on ${from.chain}`;
  }
  // An EVM queue entry is addressed when it is released, to the peer of that moment.
  const addressee = departure?.destinationManager ?? (queued ? from?.peers[to.chain]?.address : undefined);
  if (addressee && addressee !== toUniversal(to.manager)) return `it would be sent to another manager`;
  const possible = queued
    ? ((from && attestationsOf(from, to).possible) ?? Infinity)
    : to.transceivers.filter((receiver) => canAttest(receiver, transfer, sent) !== false).length;
  return possible < neededBy(to) ? `it can get only ${possible} of the ${neededBy(to)} attestations needed` : null;
}

/** The same for what is not known for sure: an unread sender's address, and the transceivers that carried a transfer. */
function risk(transfer: Transfer, now: Ends, then: Ends): string | null {
  const { departure, arrival } = transfer;
  const { from: source, to: target } = particularsOf(transfer);
  if (arrival?.redeemed) return null;
  const moves = (end: keyof Ends, peer: typeof source): boolean =>
    peer !== null && now[end]?.peers[peer]?.address !== then[end]?.peers[peer]?.address;
  if (now.from === null && moves("to", source)) return `${target} would accept another manager on ${source}`;
  if (departure && isQueued(transfer)) {
    const isReaddressed = now.to === null && !departure.destinationManager && moves("from", target);
    return isReaddressed ? "it would be sent to another manager" : null;
  }
  if (now.to === null || then.to === null) return null;
  const margin = (to: ChainState, counts: (able: boolean | null) => boolean): number =>
    to.transceivers.filter((receiver) => counts(canAttest(receiver, transfer, now.from))).length - neededBy(to);
  const may = (able: boolean | null): boolean => able !== false;
  const losesAny = now.to.transceivers.some(
    (old) => may(canAttest(old, transfer, now.from)) && !then.to?.transceivers.some((t) => t.address === old.address),
  );
  const isTighter = losesAny || neededBy(then.to) > neededBy(now.to);
  if (!isTighter || margin(then.to, Boolean) >= 0) return null;
  return `nothing shows that it can get the ${neededBy(then.to)} attestations needed`;
}

/** The queued and in-flight transfers that can complete now, and could not after these changes. */
export function strandedBy(readings: Readings, changes: Change[], traffic: Traffic): Stranded[] {
  if (!mayStrand(changes, traffic)) return [];
  const retired = changes.filter((change) => retires(change, traffic)).map(({ chain }) => chain);
  const after: Readings = {};
  for (const [chain] of entriesOf(readings)) {
    const state = stateOf(readings, chain);
    const own = changes.filter((change) => change.chain === chain);
    if (state) after[chain] = { read: "ok", state: applyChanges(state, own) };
  }
  return traffic.transfers.flatMap((transfer): Stranded[] => {
    if (transfer.arrival?.delivered || transfer.departure?.cancelled) return [];
    const { from, to, amount, recipient } = particularsOf(transfer);
    const endsIn = (all: Readings): Ends => ({ from: from && stateOf(all, from), to: to && stateOf(all, to) });
    const [now, then] = [endsIn(readings), endsIn(after)];
    if (obstacle(transfer, now, now.from) !== null) return [];
    const stopped = retired.find((chain) => chain === to || (chain === from && isQueued(transfer)));
    const sure = stopped ? `${stopped} is retired, and would stay paused` : obstacle(transfer, then, now.from);
    const why = sure ?? risk(transfer, now, then);
    if (why === null) return [];

    const { departureId, arrivalId } = idsOf(transfer);
    const id = departureId ?? arrivalId ?? "";
    const tokens = amount ? `${displayAmount(amount)} ${(now.from ?? now.to)?.token.symbol ?? "tokens"}` : "tokens";
    const what = `${tokens} from ${from ?? "another chain"} to ${recipient ? `${recipient} on ` : ""}${to}`;
    return [
      {
        code: "transfer-stranded",
        severity: sure ? "critical" : "warning",
        ...(from && isChain(from) && { chain: from }),
        ...(to && { peerChain: to }),
        transfer: id,
        message: `Transfer ${id} (${what}) ${sure ? "would" : "may"} be stranded: ${why}.`,
      },
    ];
  });
}

/** What a signer must know of transfers: each that the changes would strand, and each chain that may hide one. */
export function strandingFindings(readings: Readings, changes: Change[], traffic: Traffic): Finding[] {
  const risky = changes.filter(
    (change) => mayStrand([change], traffic) && !(change.kind === "threshold" && change.after < (change.before ?? 0)),
  );
  const concerns = (chain: Chain): boolean =>
    risky.some((change) =>
      change.kind === "manager-peer"
        ? change.chain === chain || change.peerChain === chain
        : change.kind !== "minter" || change.after !== stateOf(readings, change.chain)?.manager,
    );
  const unknown = entriesOf(traffic.scans).flatMap(([chain, { doubt }]): Finding[] => {
    if (doubt === null || !concerns(chain)) return [];
    const message = `A transfer from ${chain} that this would strand may be missing here. ${doubt}`;
    return [{ code: "transfers-unknown", severity: "warning", chain, message }];
  });
  return [...strandedBy(readings, changes, traffic), ...unknown];
}

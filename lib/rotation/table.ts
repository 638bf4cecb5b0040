import { listMembers } from "@/lib/auth";
import type { Address } from "@/lib/ntt/address";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import { isSignerChange, movedBy } from "@/lib/ntt/changes/signers";
import { stateOf } from "@/lib/ntt/state";
import { may, signerIn, votersOf } from "@/lib/owners/roster";
import type { ArmedPauses } from "@/lib/pause/armed-pauses";
import { isKey } from "@/lib/platforms/pause/senders";
import { activeSignerLegs } from "@/lib/proposals/signer-legs";
import type { TokenConfig } from "@/lib/tokens/config";
import { addressLabels } from "@/lib/tokens/labels";
import { loadObservation } from "@/lib/tokens/readings";
import { isProven, lastSigned } from "./keys";
import { roleMultisigs, type RoleMultisig } from "./multisigs";

export interface MultisigEntry extends RoleMultisig {
  chain: Chain;
  /** How it differs from most of its peers, or is at risk, in sentences. */
  oddities: string[];
  /** The open proposal that changes it. */
  proposal: number | null;
}

/** A member with all their keys, or else one key. */
export interface Person {
  name: string | null;
  memberId: string | null;
  keys: { address: Address; proven: boolean }[];
  /** ISO 8601. Null if the console has seen none of their signatures. */
  lastSigned: string | null;
  /** One for each multisig, in order. `joins` and `leaves` are by an open proposal. */
  seats: ("votes" | "no-vote" | "missing" | "joins" | "leaves" | null)[];
}

/** Who can sign what, for one token. */
export interface SignerTable {
  multisigs: MultisigEntry[];
  people: Person[];
  /** The chains that could not be read, and whose multisigs are left out. */
  unread: Chain[];
}

type Placed = RoleMultisig & { chain: Chain };

const isMost = <T>(items: T[], test: (item: T) => boolean): boolean => items.filter(test).length * 2 > items.length;

/** A multisig is compared with those of its role, since a pauser is often meant to be quicker than an owner. */
const peersOf = (all: Placed[], { roles }: Placed): Placed[] =>
  all.filter((it) => roles[0] && it.roles[0] === roles[0]);

/** Keys are compared on one platform alone: nothing says that a key on another is not the same person's. */
const alikeTo = (all: Placed[], own: Placed): Placed[] =>
  peersOf(all, own).filter(({ chain }) => platformOf(chain) === platformOf(own.chain));

const lacks = (all: Placed[], own: Placed, address: Address): boolean =>
  !signerIn(own, address) && isMost(alikeTo(all, own), (peer) => signerIn(peer, address) !== undefined);

function odditiesOf(all: Placed[], own: Placed, nameOf: (address: Address) => string): string[] {
  const [peers, alike] = [peersOf(all, own), alikeTo(all, own)];
  const others = `other ${own.roles[0]} multisigs`;
  const usual = peers.find(({ threshold }) => isMost(peers, (peer) => peer.threshold === threshold))?.threshold;
  const keys = [...new Set(alike.flatMap(({ signers }) => signers.map(({ address }) => address)))];
  const isRare = (address: Address): boolean => !isMost(alike, (peer) => signerIn(peer, address) !== undefined);
  const voters = votersOf(own).length;
  const thresholdDiffers = usual === undefined ? peers.length > 1 : usual !== own.threshold;
  return [
    ...keys.map((key) => lacks(all, own, key) && `${nameOf(key)} is missing, and signs for most ${others}.`),
    ...keys.map((key) => signerIn(own, key) && isRare(key) && `${nameOf(key)} signs here, and not for all ${others}.`),
    thresholdDiffers &&
      `Its threshold is ${own.threshold}, where ${usual ? `most ${others} have ${usual}` : `the ${others} differ`}.`,
    own.roles.includes("owner") && own.threshold === 1 && "One signer can act alone as the owner.",
    voters > 1 && voters === own.threshold && "Every signer must sign, so one lost key locks it for good.",
    own.configAuthority && `${nameOf(own.configAuthority)} can change its members without a vote.`,
  ].flatMap((sentence) => sentence || []);
}

/** From the stored readings. */
export async function loadSignerTable({ db, senders }: ArmedPauses, token: TokenConfig): Promise<SignerTable> {
  const [{ readings }, members, named, legs] = await Promise.all([
    loadObservation(db, token),
    listMembers(db),
    addressLabels(db),
    activeSignerLegs(db),
  ]);
  const sending = Object.values(await senders).filter(isKey);
  const labels = { ...Object.fromEntries(sending.map(({ address }) => [address, "Pause sender"])), ...named };
  const chains = token.deployment.chains.map(({ chain }) => chain);
  const all = chains.flatMap((chain): Placed[] => {
    const state = stateOf(readings, chain);
    return state ? roleMultisigs(state).map((multisig) => ({ ...multisig, chain })) : [];
  });
  const underway = all.map(({ chain, multisig }) =>
    legs
      .filter((leg) => leg.network === token.network && leg.chain === chain)
      .flatMap(({ proposalId, changes }) => changes.filter(isSignerChange).map((change) => ({ proposalId, change })))
      .filter(({ change }) => change.multisig === multisig),
  );
  const addresses = new Set([
    ...all.flatMap(({ signers }) => signers.map(({ address }) => address)),
    ...underway.flat().flatMap(({ change }) => movedBy(change).joins ?? []),
  ]);
  const memberOf = (key: Address) => members.find(({ wallets }) => wallets.some(({ address }) => address === key));
  const holders = new Map<string, Address[]>();
  for (const key of addresses) {
    const id = memberOf(key)?.id ?? key;
    holders.set(id, [...(holders.get(id) ?? []), key]);
  }
  const signedAt = await lastSigned(db, [...addresses]);

  function seatOf(keys: Address[], own: Placed, i: number): Person["seats"][number] {
    const moves = underway[i]?.map(({ change }) => movedBy(change)) ?? [];
    if (moves.some(({ joins }) => joins && keys.includes(joins))) return "joins";
    if (moves.some(({ leaves }) => leaves && keys.includes(leaves))) return "leaves";
    const seats = keys.flatMap((key) => signerIn(own, key) ?? []);
    if (seats.length > 0) return seats.some((seat) => may(seat, "vote")) ? "votes" : "no-vote";
    return keys.some((key) => lacks(all, own, key)) ? "missing" : null;
  }
  async function personOf(keys: Address[]): Promise<Person> {
    const times = keys.flatMap((key) => signedAt.get(key)?.toISOString() ?? []);
    return {
      name: keys.map((key) => labels[key]).find(Boolean) ?? null,
      memberId: memberOf(keys[0] ?? "")?.id ?? null,
      keys: await Promise.all(keys.map(async (address) => ({ address, proven: await isProven(db, address) }))),
      lastSigned: times.sort().at(-1) ?? null,
      seats: all.map((own, i) => seatOf(keys, own, i)),
    };
  }
  function sharedVotes(own: Placed): string[] {
    return [...holders.values()].flatMap((keys) => {
      const [first, ...more] = votersOf(own).filter((key) => keys.includes(key));
      return first && more.length > 0 ? `${memberOf(first)?.name} holds ${more.length + 1} of its keys.` : [];
    });
  }
  const people = await Promise.all([...holders.values()].map(personOf));
  return {
    multisigs: all.map((own, i) => ({
      ...own,
      oddities: [...odditiesOf(all, own, (address) => labels[address] ?? address), ...sharedVotes(own)],
      proposal: underway[i]?.[0]?.proposalId ?? null,
    })),
    people: people.sort((a, b) => Number(!a.name) - Number(!b.name) || (a.name ?? "").localeCompare(b.name ?? "")),
    unread: chains.filter((chain) => readings[chain]?.read === "unreachable"),
  };
}

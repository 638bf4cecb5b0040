import { listMembers } from "@/lib/auth";
import type { Db } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import type { Chain, Network } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import type { Remark } from "@/lib/ntt/changes/kind";
import { isSignerChange, movedBy, rostersIn, type SignerChange } from "@/lib/ntt/changes/signers";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { signerIn } from "@/lib/owners/roster";
import type { ArmedPauses } from "@/lib/pause/armed-pauses";
import { isActive } from "@/lib/proposals/status";
import { findProposals } from "@/lib/proposals/store";
import type { Leg, Proposal } from "@/lib/proposals/types";
import { listTokens, type TokenConfig } from "@/lib/tokens/config";
import { loadObservations } from "@/lib/tokens/readings";
import { isProven } from "./keys";
import { senderWarnings } from "./senders";

export interface Leaver {
  address: Address;
  /** The member whose wallet it is, and how many they have. */
  member: { id: string; name: string; wallets: number } | null;
  barred: boolean;
  /** The tokens for which it would still sign, through multisigs that these changes leave alone. */
  stillSignsFor: string[];
}

/** What changes of signers do beyond their own multisigs. */
export interface SignerEffects {
  joiners: { address: Address; proven: boolean }[];
  leavers: Leaver[];
  /** The open proposals that lose signatures, or need more. */
  proposals: { id: number; title: string; chains: Chain[]; loss: string }[];
  /** The chains whose armed pause must be signed anew. */
  rearms: Chain[];
  /** How the pause loses a sender key, in sentences. */
  senders: string[];
  /** The other tokens that these multisigs control. */
  otherTokens: string[];
}

interface Subject {
  token: TokenConfig;
  changes: Change[];
  /** The proposal that makes them, if there is one yet. */
  proposal?: number;
  /** Those of them that have yet to execute. By default, all. */
  pending?: Change[];
}

const unique = <T>(items: (T | undefined)[]): T[] => [...new Set(items)].filter((item) => item !== undefined);
const listed = (items: string[]): string => new Intl.ListFormat("en-GB").format(items);
const madeTo = (changes: SignerChange[], chain: Chain, multisig: Address): SignerChange[] =>
  changes.filter((change) => change.chain === chain && change.multisig === multisig);

function lossOf({ chain, payload, progress }: Leg, all: SignerChange[]): string | null {
  const changes = madeTo(all, chain, "multisig" in payload ? payload.multisig : payload.address);
  if (changes.length === 0) return null;
  const { phase, approvals, threshold } = progress;
  const gone = approvals.filter((signer) => changes.some((change) => movedBy(change).leaves === signer));
  if (payloadCodecOf(payload).votes === "on-chain") {
    if (phase === "voting") return "loses every vote, and must be proposed again, unless it is fully approved first";
    return gone.length > 0
      ? `can still be executed with the approval of ${listed(gone)}, unless it is cancelled`
      : null;
  }
  if (gone.length > 0) return `loses the signature of ${listed(gone)}, unless it executes first`;
  const needed = changes.findLast((change) => change.kind === "signer-threshold")?.after ?? 0;
  const isShort = needed > threshold && approvals.length > 0 && approvals.length < needed;
  return isShort ? `will need ${needed} signatures, unless it executes first` : null;
}

async function losses(
  db: Db,
  network: Network,
  changes: SignerChange[],
  own?: number,
): Promise<SignerEffects["proposals"]> {
  const open = await findProposals(db, { where: { open: true, token: { network, removedAt: null } } });
  return open.flatMap(({ id, title, legs }) => {
    const hit = legs.filter((leg) => id !== own && isActive(leg)).map((leg) => ({ leg, loss: lossOf(leg, changes) }));
    return unique(hit.map(({ loss }) => loss ?? undefined)).map((loss) => {
      return { id, title, loss, chains: unique(hit.flatMap((it) => (it.loss === loss ? it.leg.chain : []))) };
    });
  });
}

/** Null unless some of the changes are to a multisig. It reads the database alone. */
export async function signerEffects({ db, senders }: ArmedPauses, subject: Subject): Promise<SignerEffects | null> {
  const changes = subject.changes.filter(isSignerChange);
  if (changes.length === 0) return null;
  const pending = subject.pending?.filter(isSignerChange) ?? changes;
  const { network, slug } = subject.token;
  const [observations, members, bars, armed, proposals] = await Promise.all([
    listTokens(db).then((tokens) => loadObservations(db, tokens)),
    listMembers(db),
    db.barredAddress.findMany({ select: { address: true } }),
    db.armedPause.findMany({ where: { network }, select: { chain: true, safe: true } }),
    losses(db, network, pending, subject.proposal),
  ]);
  const multisigs = observations.flatMap(({ token, last }) =>
    Object.values(last).flatMap(({ state }) =>
      rostersIn(state).map((roster) => {
        const own = token.network === network ? madeTo(pending, state.chain, roster.multisig) : [];
        return { token, roster, own };
      }),
    ),
  );

  function leaver(address: Address): Leaver {
    const member = members.find(({ wallets }) => wallets.some((wallet) => wallet.address === address));
    const stays = multisigs.filter(
      ({ roster, own }) => signerIn(roster, address) && !own.some((change) => movedBy(change).leaves === address),
    );
    return {
      address,
      member: member ? { id: member.id, name: member.name, wallets: member.wallets.length } : null,
      barred: bars.some((bar) => bar.address === address),
      stillSignsFor: unique(stays.map(({ token }) => token.name)),
    };
  }
  const joiners = unique(changes.map((change) => movedBy(change).joins));
  const isArmed = ({ chain, multisig }: SignerChange): boolean =>
    armed.some((pause) => pause.chain === chain && pause.safe === multisig);
  return {
    joiners: await Promise.all(joiners.map(async (address) => ({ address, proven: await isProven(db, address) }))),
    leavers: unique(changes.map((change) => movedBy(change).leaves)).map(leaver),
    proposals,
    rearms: unique(changes.filter(isArmed).map(({ chain }) => chain)),
    senders: senderWarnings(await senders, pending),
    otherTokens: unique(
      multisigs.flatMap(({ token, own }) => (own.length > 0 && token.slug !== slug ? token.name : [])),
    ),
  };
}

/** The same for a proposal. Null too where none of its changes of signers has executed, or still can. */
export function effectsOfProposal(
  pauses: ArmedPauses,
  token: TokenConfig,
  { id, legs }: Proposal,
): Promise<SignerEffects | null> {
  const changesOf = (some: Leg[]): Change[] => some.flatMap(({ changes }) => changes);
  const changes = changesOf(legs.filter((leg) => isActive(leg) || leg.status === "executed"));
  return signerEffects(pauses, { token, proposal: id, changes, pending: changesOf(legs.filter(isActive)) });
}

/** The effects in sentences, for whoever is about to propose or sign. */
export function remarksOnSigners(effects: SignerEffects): Remark[] {
  const { joiners, leavers, proposals, rearms, senders, otherTokens } = effects;
  const warnings = [
    ...senders,
    ...joiners.map(
      ({ address, proven }) =>
        !proven &&
        `${address} has not proved that anyone holds it. Ask its holder to sign in with it while the proposal is open.`,
    ),
    ...proposals.map(({ id, title, chains, loss }) => `On ${listed(chains)}, proposal #${id}, "${title}", ${loss}.`),
    ...leavers.map(
      ({ address, stillSignsFor }) =>
        stillSignsFor.length > 0 && `${address} would still sign for ${listed(stillSignsFor)}. Remove it there too.`,
    ),
  ];
  const notes = [
    rearms.length > 0 &&
      `Signers also sign a new armed pause for ${listed(rearms)}, in the same sitting. Download the pause kit again afterwards.`,
    otherTokens.length > 0 && `The same multisigs control ${listed(otherTokens)}, whose signers change too.`,
  ];
  const toned = (tone: Remark["tone"], messages: (string | false)[]): Remark[] =>
    messages.flatMap((message) => (message ? [{ tone, message }] : []));
  return [...toned("warn", warnings), ...toned("info", notes)];
}

import { ownerOf } from "@/lib/owners";
import type { Address } from "@/lib/ntt/address";
import { knownChains, type PeerChain } from "@/lib/ntt/chains";
import { entriesOf, type ByPeer } from "@/lib/ntt/state";
import type { ReadOptions } from "@/lib/platforms/platform";
import type { Connection } from "@/lib/rpc/connection";
import { pda } from "../addresses";
import { addressBytes } from "../bytes";
import { isOnCurve } from "../pda";
import { TOKEN_PROGRAMS } from "../program-ids";
import { isUnnamedTransceiver, type SolanaState } from "../state";
import type { Loader } from "./loader";
import { parseLoaderAccount } from "./native-accounts";
import type { Probe } from "./probe";

/** What the file and the last reading suggest is on chain. A wrong guess costs a round trip, and nothing else. */
export interface Guesses {
  /** Every chain to look for peers of. */
  chains: PeerChain[];
  /** Programs that may be registered as transceivers. */
  candidates: Address[];
  /** Those of them that are expected to be enabled. */
  enabled: Address[];
  /** Whether a transceiver is expected whose program id is not known. */
  expectsUnnamed: boolean;
  multisigs: Address[];
  /** An account that can pay for a simulation. */
  payer: Address | null;
  /** Accounts whose addresses only an earlier answer would give. */
  accounts: (Address | null | undefined)[];
}

const detailsOf = (state: SolanaState | undefined) => state?.solana;
const unique = <T>(items: T[]): T[] => [...new Set(items)];
const chainsOf = (record: ByPeer<unknown> = {}): PeerChain[] => entriesOf(record).map(([chain]) => chain);

function guessTransceivers({ desired, previous, hints = [] }: ReadOptions) {
  const { manager, wormhole, otherTransceivers = [] } = desired;
  const seen = previous?.transceivers.map(({ address }) => address);
  const programOf = (address: Address): Address =>
    [manager, ...(seen ?? [])].find((program) => pda.emitter(program) === address) ?? address;
  const listed = [wormhole?.address ?? manager, ...otherTransceivers].map(programOf);
  // An emitter is off the curve and does not reveal its program, while a program id is nearly always on the curve.
  const isNamed = (address: Address): boolean =>
    seen ? !isUnnamedTransceiver(address) : address === manager || isOnCurve(addressBytes(address));
  const expected = unique(seen ?? listed);
  const registered = [previous, ...hints].flatMap((state) => detailsOf(state)?.registered ?? []);
  return {
    candidates: unique([manager, ...expected, ...listed, ...registered]).filter((id) => !isUnnamedTransceiver(id)),
    enabled: expected.filter(isNamed),
    expectsUnnamed: !expected.every(isNamed),
  };
}

export function guessesFor({ coreBridge }: Connection, options: ReadOptions): Guesses {
  const { desired, previous, hints = [], extraPeers = [] } = options;
  const { manager } = desired;
  const controllers = Object.values(previous?.controllers ?? {});
  const seen = [...controllers, ...hints.flatMap((hint) => Object.values(hint.controllers))];
  const multisigs = unique([...seen.flatMap((each) => ownerOf(each).foundThrough ?? []), ...(desired.multisigs ?? [])]);
  const peers = [...chainsOf(previous?.peers), ...extraPeers];
  const transceiverPeers = previous?.transceivers.flatMap((transceiver) => chainsOf(transceiver.peers)) ?? [];
  const expected = previous ? peers : [...peers, ...chainsOf(desired.inbound)];
  const transceivers = guessTransceivers(options);
  const mint = previous?.token.address ?? desired.token;
  const custodies = mint ? TOKEN_PROGRAMS.map((tokenProgram) => pda.custody(manager, { mint, tokenProgram })) : [];
  return {
    chains: unique([...knownChains, ...peers, ...transceiverPeers]),
    ...transceivers,
    multisigs,
    // Fall back on the core's fee collector as payer: it holds every message fee ever paid, so it has funds.
    payer: detailsOf(previous)?.feePayer ?? (coreBridge && pda.feeCollector(coreBridge)),
    accounts: [
      ...[mint, mint && pda.metadata(mint), ...custodies],
      ...[desired.owner, ...controllers.map(({ address }) => address), ...multisigs],
      ...expected.flatMap((chain) => [pda.peer(manager, chain), pda.inboxLimit(manager, chain)]),
      ...expected.flatMap((chain) => transceivers.enabled.map((program) => pda.transceiverPeer(program, chain))),
    ],
  };
}

/** Cached answers are refetched once in each such period, so that a wrong one cannot last longer. */
const PERIOD_MS = 30 * 60_000;

/** The last reading, if its slow-changing values may be reused. Endpoints that have disagreed are read in full. */
export function carriedFrom({ previous, hints = [] }: ReadOptions): SolanaState | undefined {
  const periodOf = (at = 0): number => Math.floor(at / PERIOD_MS);
  return hints.length === 0 && periodOf(previous?.supplyLog?.readFrom) === periodOf(Date.now()) ? previous : undefined;
}

/** The programs' version and type from the last reading. They stay valid until one is redeployed. */
export async function carriedProbe(loader: Loader, state: SolanaState): Promise<Probe | undefined> {
  const { manager, version, program, transceivers, solana } = state;
  if (solana === undefined) return undefined;
  const slots = Object.entries({ ...solana.deployedSlots, [manager]: program?.deployedSlot });
  const stands = async ([id, slot]: (typeof slots)[number]): Promise<boolean> =>
    (parseLoaderAccount(await loader.load(pda.programData(id)))?.deployedSlot ?? 0) === (slot ?? 0);
  if ((await Promise.all(slots.map(stands))).includes(false)) return undefined;
  const types = transceivers.map(({ address, type }): [Address, string] => [address, type]);
  return { payer: solana.feePayer, answers: new Map([...types, [manager, version]]) };
}

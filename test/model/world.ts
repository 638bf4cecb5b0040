import { listAudit } from "@/lib/audit";
import type { AuditEntry } from "@/lib/audit/entry";
import { changeToJson, type ChangeJson } from "@/lib/ntt/changes/describe";
import type { ChainView } from "@/lib/pause/view";
import type { HelperOffer } from "@/lib/owners/helpers";
import { blockerOf } from "@/lib/proposals/helper-legs";
import { helperOffers } from "@/lib/proposals/offers";
import { findProposals } from "@/lib/proposals/store";
import type { Leg, Proposal } from "@/lib/proposals/types";
import { getToken } from "@/lib/tokens/config";
import type { Oracle, Setting, Settings, Standing, Transaction } from "./oracle/oracle";
import { safeOracle } from "./oracle/safe";
import { squadsOracle } from "./oracle/squads";
import type { Rig } from "./rig";

export const SETTINGS: Setting[] = ["paused", "outbound", "inbound"];

/** One chain: what is true of it, and what the run has done to it. */
export interface ModelChain extends Oracle {
  now: Settings;
  armed: boolean;
  down: boolean;
  /** Whether the console has polled it since the last step, and had an answer. */
  polled: boolean;
  /** Whether it has, and had none. */
  silent: boolean;
  /** When the press that is still trying was made. */
  pressedAt: number | null;
  /** What the last poll that was answered found, and when. */
  lastPoll: { settings: Settings; at: number; length: number };
  /** The changes that a poll could see, each with all that set the value. One undone between polls leaves no trace. */
  visible: { setting: Setting; transactions: Transaction[]; at: number }[];
  /** What the console says of it. */
  wanted: Settings;
  view: ChainView;
}

export interface ModelLeg extends Leg {
  /** "#2 Sepolia", or "#2 Sepolia rejection 5". */
  name: string;
  on: ModelChain;
  proposal: Proposal;
  sets: Partial<Settings>;
  standing: Standing;
  offers: HelperOffer[];
}

/** How long each chain's history was at some moment. */
export type Moment = Record<string, number>;

export interface World {
  rig: Rig;
  chains: ModelChain[];
  armedNonces: Set<number>;
  /** By proposal. */
  made: Map<number, { by: "plan" | "revert" | "pause" | "unpause"; at: Moment }>;
  cancelled: Map<number, Moment>;
  /** What the console says. The entries are oldest first. */
  proposals: Proposal[];
  legs: ModelLeg[];
  entries: AuditEntry[];
  unexplained: { id: number }[];
}

export const momentOf = ({ chains }: World): Moment =>
  Object.fromEntries(chains.map(({ chain, history }) => [chain, history.length]));

export const isAfter = ({ chain, history }: ModelChain, transaction: Transaction, moment: Moment | undefined) =>
  moment !== undefined && history.indexOf(transaction) >= moment[chain]!;

export function setsOf(changes: Pick<ChangeJson, "kind" | "after">[]): Partial<Settings> {
  const entries = changes.map(({ kind, after }) => [
    kind.replace("-limit", ""),
    kind === "paused" ? after : Number(after),
  ]);
  return Object.fromEntries(entries);
}

/** The transaction that gave a setting its present value. */
export function originOf({ history, now }: ModelChain, setting: Setting): Transaction | undefined {
  const setters = history.filter(({ sets }) => setting in sets);
  return setters[setters.findLastIndex(({ sets }) => sets[setting] !== now[setting]) + 1];
}

export async function readChains({ chains }: World) {
  for (const chain of chains) {
    chain.now = await chain.read();
    chain.armed = await chain.isArmed();
  }
}

/** Reads what the console says, beside what the chains do. */
export async function readConsole(world: World) {
  const { db, admin, slug, pause } = world.rig;
  const config = JSON.parse((await getToken(db, slug)).text).chains;
  await pause.app.armedPauses.refresh();
  const views: ChainView[] = (await admin.get("/api/emergency")).body.tokens[0].chains;
  for (const chain of world.chains) {
    const { paused, limits } = config[chain.chain];
    chain.wanted = { paused, outbound: Number(limits.outbound), inbound: Number(Object.values(limits.inbound)[0]) };
    chain.view = views.find((view) => view.chain === chain.chain)!;
  }
  world.proposals = await findProposals(db, {});
  world.legs = await Promise.all(
    world.proposals.flatMap((proposal) =>
      proposal.legs.map(async (leg) => {
        const on = world.chains.find(({ chain }) => chain === leg.chain)!;
        const name = `#${proposal.id} ${leg.chain}${leg.purpose === "change" ? "" : ` ${leg.purpose} ${leg.id}`}`;
        const sets = setsOf(leg.changes.map(changeToJson));
        const offers = helperOffers(proposal, leg, { state: null, blockedBy: await blockerOf(db, leg) });
        return { ...leg, name, on, proposal, sets, offers, standing: await on.standingOf(leg) };
      }),
    ),
  );
  world.entries = (await listAudit(db, { limit: 10_000 })).entries.reverse();
  world.unexplained = (await admin.get(`/api/tokens/${slug}/unexplained`)).body.unexplained;
}

export async function startWorld(rig: Rig): Promise<World> {
  const armedNonces = new Set<number>();
  const oracles = [await safeOracle(rig.sandbox.evm[0]!, armedNonces), await squadsOracle(rig.sandbox.solana!)];
  const chains = await Promise.all(
    oracles.map(async (oracle) => {
      const now = await oracle.read();
      const blank = { armed: false, down: false, polled: false, silent: false, pressedAt: null, visible: [] };
      return {
        ...oracle,
        ...blank,
        now,
        lastPoll: { settings: now, at: Date.now(), length: 0 },
      } as unknown as ModelChain;
    }),
  );
  const said = { proposals: [], legs: [], entries: [], unexplained: [] };
  return { rig, chains, armedNonces, made: new Map(), cancelled: new Map(), ...said };
}

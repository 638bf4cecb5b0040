import {
  may,
  PERMISSIONS,
  rosterOf,
  signerIn,
  votersOf,
  withRoster,
  type Permission,
  type Roster,
  type RosterSigner,
} from "@/lib/owners/roster";
import type { Address } from "../address";
import type { ChainState } from "../state";
import type { Change, ChangeOf } from "./change";
import type { Remark, RemarkContext } from "./kind";
import { asIs, none, warn } from "./shared";

export interface OnMultisig {
  /** The Safe, or the Squads multisig account. */
  multisig: Address;
  /** The multisig just before the change. A Safe's calls are made out for it. Absent where no chain was read. */
  roster?: { signers: Address[]; threshold: number };
}

export interface WithPermissions {
  /** What the new signer may do, on Squads. */
  permissions?: Permission[];
}

export type SignerChange = ChangeOf<"signer-add" | "signer-remove" | "signer-replace" | "signer-threshold">;

export const isSignerChange = (change: Change): change is SignerChange => "multisig" in change;

/** The key that a change makes a signer, and the one that it takes away. A change of permissions has neither. */
export function movedBy({ kind, before, after }: Change): { joins?: Address; leaves?: Address } {
  if (kind === "signer-add") return { joins: after };
  if (kind === "signer-remove") return { leaves: before };
  return kind === "signer-replace" && before !== after ? { joins: after, leaves: before } : {};
}

/** Each multisig that a reading holds, once. Of a Squads multisig's vaults, the owner stands for it. */
export function rostersIn({ controllers, owner }: ChainState): Roster[] {
  const all = [controllers[owner], ...Object.values(controllers)].flatMap((controller) => rosterOf(controller) ?? []);
  return all.filter((roster, i) => all.findIndex(({ multisig }) => multisig === roster.multisig) === i);
}

export function findRoster(state: ChainState, { multisig }: OnMultisig): Roster | undefined {
  return rostersIn(state).find((roster) => roster.multisig === multisig);
}

export function findSigner(state: ChainState, change: OnMultisig, address: Address): RosterSigner | undefined {
  const roster = findRoster(state, change);
  return roster && signerIn(roster, address);
}

export function editRoster(state: ChainState, change: OnMultisig, edit: (old: Roster) => Partial<Roster>): ChainState {
  const controllers = Object.entries(state.controllers).map(([address, controller]) => {
    const roster = rosterOf(controller);
    const isOwn = roster?.multisig === change.multisig;
    return [address, isOwn ? withRoster(controller, { ...roster, ...edit(roster) }) : controller] as const;
  });
  return { ...state, controllers: Object.fromEntries(controllers) };
}

export const newSigner = ({ after, permissions }: { after: Address } & WithPermissions): RosterSigner => ({
  address: after,
  ...(permissions && { permissions }),
});

export function holdsSigner(state: ChainState, change: OnMultisig & WithPermissions & { after: Address }): boolean {
  const signer = findSigner(state, change, change.after);
  return signer !== undefined && `${signer.permissions}` === `${change.permissions}`;
}

/** "may vote and execute". Nothing for a Safe's owner. */
export function permissionsNote({ permissions }: WithPermissions): { note?: string } {
  return permissions ? { note: `may ${new Intl.ListFormat("en-GB").format(permissions) || "do nothing"}` } : {};
}

const nameIn = ({ chain }: ChainState, { name, multisig }: Roster): string => `the ${name} ${multisig} on ${chain}`;

/** Checks that the multisig is one whose signers can change it, and then asks `fault`. */
export function rosterFault(
  state: ChainState,
  change: OnMultisig,
  fault: (roster: Roster, name: string) => string | null,
): string | null {
  const roster = findRoster(state, change);
  if (roster === undefined) return `${change.multisig} is not a multisig that holds a role on ${state.chain}.`;
  const name = nameIn(state, roster);
  if (roster.configAuthority === undefined) return fault(roster, name);
  return `Only its config authority, ${roster.configAuthority}, can change ${name}. Use that key with Squads' own tools.`;
}

/** Why an address cannot become a signer. */
export function joinFault(state: ChainState, roster: Roster, address: Address): string | null {
  if (signerIn(roster, address)) return `${address} already signs for ${nameIn(state, roster)}.`;
  const contracts = [state.manager, state.token.address, ...state.transceivers.map((item) => item.address)];
  // A Safe keeps 0 and 1 for its own use, and Solana's System Program is all zeros.
  const isNobody = /^(0x0*[01]|1+)$/.test(address);
  if (!isNobody && ![roster.multisig, roster.holder, ...contracts].includes(address)) return null;
  return `${address} could never sign for ${nameIn(state, roster)}. Give the address of a person's wallet.`;
}

/** The voters who could sign. A multisig among them counts only if it can do so without those that wait for it. */
function ableVoters(state: ChainState, roster: Roster, waiting: Address[] = []): Address[] {
  const path = [...waiting, roster.holder];
  return votersOf(roster).filter((voter) => {
    const nested = rosterOf(state.controllers[voter]);
    return !path.includes(voter) && (nested === null || ableVoters(state, nested, path).length >= nested.threshold);
  });
}

/** Why a multisig could never act again, as a state has it. */
function deadlock(state: ChainState, roster: Roster): string | null {
  const able = ableVoters(state, roster).length;
  const start = `This would leave ${nameIn(state, roster)}`;
  if (able < roster.threshold) {
    const fix = able === 0 ? "Keep or add a signer" : `Keep or add more signers, or lower the threshold to ${able}`;
    return `${start} needing ${roster.threshold} signatures, with only ${able} who can sign. ${fix}.`;
  }
  const lost = PERMISSIONS.find((permission) => !roster.signers.some((signer) => may(signer, permission)));
  return lost ? `${start} with no member who may ${lost}. Keep or add one.` : null;
}

function remarksOn(change: OnMultisig, { state, end }: RemarkContext): Remark[] {
  const [was, now] = [findRoster(state, change), findRoster(end, change)];
  if (was === undefined || now === undefined) return [];
  const [name, { threshold }] = [`the ${now.name} ${now.multisig}`, now];
  const isTight = (roster: Roster): boolean => votersOf(roster).length === roster.threshold;
  return [
    threshold === 1 && was.threshold > 1 && `Any one signer of ${name} could then act alone.`,
    isTight(now) && !isTight(was) && `Every signer of ${name} would have to sign, so one lost key locks it for good.`,
    now.holder === state.pauser &&
      threshold > was.threshold &&
      `A pause by the pauser would take ${threshold} signatures, where it takes ${was.threshold}.`,
  ].flatMap((message) => (message ? [warn(message)] : []));
}

const snapshotOf = ({ signers, threshold }: Roster): OnMultisig["roster"] => ({
  signers: signers.map(({ address }) => address),
  threshold,
});

export function withSnapshot<C extends OnMultisig>(state: ChainState, change: C): C {
  const roster = findRoster(state, change);
  return roster ? { ...change, roster: snapshotOf(roster) } : change;
}

/** Why a leg that makes these changes needs a new review: its multisig is not as it was then. */
export function rosterMoved(state: ChainState, changes: Change[]): string | null {
  const change = changes.find(isSignerChange);
  if (change === undefined) return null;
  if (JSON.stringify(withSnapshot(state, change).roster) === JSON.stringify(change.roster)) return null;
  return `The signers or the threshold of ${change.multisig} have changed since the review.`;
}

/** What the changes to a multisig have in common, given how each applies. */
export function signerRules<C extends OnMultisig>(
  apply: (state: ChainState, change: C) => ChainState,
): {
  apply: typeof apply;
  resolve: typeof withSnapshot<C>;
  orderFault(state: ChainState, change: C, around: { next?: Change }): string | null;
  sender(state: ChainState, change: C): Address | null;
  remarks: typeof remarksOn;
  diff: typeof none;
  fileFields: typeof none;
  toJson: typeof asIs;
  undo(): null;
} {
  return {
    apply,
    resolve: withSnapshot,
    // Squads checks a multisig only after a transaction's last action.
    orderFault(state, change, { next }) {
      if (next && "multisig" in next && next.multisig === change.multisig) return null;
      const end = apply(state, change);
      const roster = findRoster(end, change);
      return roster ? deadlock(end, roster) : null;
    },
    sender: (state, change) => findRoster(state, change)?.holder ?? null,
    remarks: remarksOn,
    // Between two readings these are changes of control, beside a multisig's other settings: see `ownerChanges`.
    diff: none,
    fileFields: none,
    toJson: asIs,
    undo: () => null,
  };
}

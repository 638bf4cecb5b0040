import type { Address } from "../address";
import type { ChainState, MinterScheme } from "../state";
import type { Change, ChangeOf } from "./change";
import type { Kind, Setting, Wording } from "./kind";
import { holderOf, NOBODY, showHolder } from "./roles";
import { asIs, inWords, none, swapped } from "./shared";

/**
 * Who may mint a token, or burn it. Where several can hold the right, a grant has the account as its `after`, and a
 * revocation has it as its `before`, with nobody `after`.
 */
export interface TokenRight<Name extends "minter" | "burner"> extends Setting<Name, Address> {
  scheme: MinterScheme;
  /** A list's setter, where it is not `setMinter(address,bool)`: `addMinter`, or `grantMintRole`. */
  via?: "add" | "grant";
  /** Set where no reading can show it: only the manager's own rights are read. */
  unread?: true;
}

type AnyRight = TokenRight<"minter" | "burner">;

export const isTokenRight = (change: Change): change is ChangeOf<"minter" | "burner"> =>
  change.kind === "minter" || change.kind === "burner";

export const isShared = ({ scheme }: Pick<AnyRight, "scheme">): boolean =>
  scheme === "minter-role" || scheme === "minter-list";

export const revokes = (change: AnyRight): boolean => isShared(change) && holderOf(change.after) === null;

/** Whether the manager has the right after a change, or undefined if the change does not bear on that. */
export function managerHas(manager: Address, change: AnyRight): boolean | undefined {
  if (change.after === manager) return true;
  return !isShared(change) || (revokes(change) && change.before === manager) ? false : undefined;
}

function describe(change: AnyRight): Wording {
  const { kind, scheme, before, after } = change;
  if (!isShared(change)) return inWords(kind, change, showHolder);
  const byRole = scheme === "minter-role";
  if (!revokes(change)) return { subject: byRole ? `grant the ${kind} role` : `add a ${kind}`, before: null, after };
  return { subject: byRole ? `${kind} role` : kind, before, after: "revoked" };
}

/** What the two rights have in common. `has` tells whether the manager holds it, where the token shows that. */
export function tokenRightRules<C extends AnyRight>(
  has: (state: ChainState) => boolean | undefined,
  soleHolder: (state: ChainState) => Address | null,
): Omit<Kind<C>, "apply" | "diff" | "risk"> {
  function current(state: ChainState, change: C): Address | null {
    if (!revokes(change)) return soleHolder(state);
    return change.before === state.manager && has(state) === false ? null : change.before;
  }
  return {
    current,
    resolve(state, change) {
      const shows = isShared(change) || change.kind === "burner" ? has(state) !== undefined : true;
      const unread = !shows || managerHas(state.manager, change) === undefined;
      return { ...change, before: revokes(change) ? change.before : soleHolder(state), ...(unread && { unread }) };
    },
    leavesTrace: ({ unread }) => !unread,
    holds(state, change) {
      const wanted = managerHas(state.manager, change);
      return wanted || isShared(change) ? has(state) === wanted : (soleHolder(state) ?? NOBODY) === change.after;
    },
    fault({ token }, { chain, kind, scheme }) {
      if (token.minting?.scheme === scheme) return null;
      return `The token on ${chain} does not appoint its ${kind} this way. Use the token's own tools.`;
    },
    sender: ({ token }) => token.minting?.admin ?? null,
    describe,
    headline(change) {
      if (!isShared(change)) return `Change the ${change.kind}`;
      return `${revokes(change) ? "Revoke" : "Grant"} the ${change.kind} role`;
    },
    toJson: asIs,
    undo(change) {
      if (!isShared(change)) return swapped<AnyRight>(change);
      const undone: AnyRight = { ...change, before: holderOf(change.after), after: change.before ?? NOBODY };
      return undone;
    },
    fileFields: none,
  };
}

import type { Address } from "@/lib/ntt/address";
import { traitsOf } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import type { ChainState } from "@/lib/ntt/state";
import type { ActionOf } from "./action";
import { addressIn, refuse, stateIn, statesIn, type Context } from "./fields";

function pauserChanges(state: ChainState, after: Address, of: ActionOf<"pauser">["of"]): Change[] {
  const { chain } = state;
  const changes: Change[] = of === "transceivers" ? [] : [{ kind: "pauser", chain, before: state.pauser, after }];
  for (const { address, pauser, owner } of of === "manager" ? [] : state.transceivers) {
    // A transceiver that does not expose an owner is not built on NTT's base contract, and has no pauser either.
    if (owner !== null)
      changes.push({ kind: "transceiver-pauser", chain, transceiver: address, before: pauser, after });
  }
  return changes.filter(({ before }) => before !== after);
}

function requirePausers({ chain }: ChainState, field: string): void {
  if (!traitsOf(chain).ntt.hasPausers) refuse(field, `NTT on ${chain} has no pauser: only the owner can pause.`);
}

export function setPausers(context: Context, action: ActionOf<"pauser">): Change[] {
  const state = stateIn(context, action.chain);
  requirePausers(state, "chain");
  const pauser = addressIn(state, action.pauser, "pauser");
  const changes = pauserChanges(state, pauser, action.of);
  return changes.length > 0 ? changes : refuse("pauser", `${pauser} is already the pauser.`);
}

function ownerChanges({ chain, owner: before, pendingOwner }: ChainState, after: Address): Change[] {
  if (before === after) return [];
  const transfer: Change[] = pendingOwner === after ? [] : [{ kind: "owner", chain, before, after }];
  return traitsOf(chain).ntt.ownerMustClaim ? [...transfer, { kind: "claim-owner", chain, before, after }] : transfer;
}

/** On each chain the pausers move first, while the old owner still can move them. On Solana the new owner then claims. */
export function handOver(context: Context, action: ActionOf<"handover">): Change[] {
  const names = action.chains.map(({ chain }) => chain);
  const changes = statesIn(context, names).flatMap((state, i) => {
    const { owner = "", pauser, multisig } = action.chains[i] ?? {};
    const field = (name: string): string => `chains.${i}.${name}`;
    if (pauser !== undefined) requirePausers(state, field("pauser"));
    if (multisig !== undefined && !traitsOf(state.chain).multisigsHaveVaults) {
      refuse(field("multisig"), "Only a Squads vault has a separate multisig account. Leave it out.");
    }
    return [
      ...(pauser === undefined ? [] : pauserChanges(state, addressIn(state, pauser, field("pauser")), "all")),
      ...ownerChanges(state, addressIn(state, owner, field("owner"))),
    ];
  });
  return changes.length > 0 ? changes : refuse("chains", "These addresses hold those roles already.");
}

/** Completes or cancels an ownership transfer. The pending owner claims to accept, and the current one to cancel. */
export function settleOwnership(context: Context, action: ActionOf<"claim-ownership" | "cancel-ownership">): Change[] {
  const { chain, owner, pendingOwner } = stateIn(context, action.chain);
  if (pendingOwner === null) refuse("chain", `No transfer of ownership is pending on ${chain}.`);
  return [
    { kind: "claim-owner", chain, before: owner, after: action.type === "claim-ownership" ? pendingOwner : owner },
  ];
}

/** Why the console cannot make a chain's manager the minter, or null if it can. */
export function minterObstacle({ chain, mode, token: { minting } }: ChainState): string | null {
  if (mode === "locking") return `The manager on ${chain} locks tokens, and never mints.`;
  if (minting === null) return `The token on ${chain} does not tell who may mint. Use the token's own tools.`;
  if (minting.managerCanMint && minting.managerCanBurn !== false) return `The manager on ${chain} can already mint.`;
  if (minting.admin !== null) return null;
  return minting.scheme === "minter-role"
    ? `The token on ${chain} cannot list its admins. Name one in the config, under console.chains.${chain}.accounts.`
    : `The token on ${chain} names nobody who can appoint a minter.`;
}

export function makeMinter(context: Context, action: ActionOf<"minter">): Change[] {
  const state = stateIn(context, action.chain);
  const { minting } = state.token;
  const obstacle = minterObstacle(state);
  if (obstacle !== null || minting === null) refuse("chain", obstacle ?? "");
  const grant = { chain: state.chain, scheme: minting.scheme, after: state.manager };
  const changes: Change[] = minting.managerCanMint ? [] : [{ kind: "minter", ...grant, before: minting.minter }];
  return minting.managerCanBurn === false ? [...changes, { kind: "burner", ...grant, before: null }] : changes;
}

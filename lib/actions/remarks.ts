import { ownerAt, type Owner } from "@/lib/authorities";
import { applyChanges } from "@/lib/ntt/changes/apply";
import { traitsOf } from "@/lib/ntt/chains";
import type { Change, ChangeOf } from "@/lib/ntt/changes/change";
import { findTransceiver } from "@/lib/ntt/sender";
import type { ChainState } from "@/lib/ntt/state";
import { versionNeeded } from "@/lib/ntt/versions";

/** Something to know before proposing, which the changes themselves do not say. */
export interface Remark {
  tone: "info" | "warn";
  message: string;
}

const info = (message: string): Remark => ({ tone: "info", message });
const warn = (message: string): Remark => ({ tone: "warn", message });

function newOwner({ description, asNewOwner }: Owner): Remark {
  const { tone = "warn", ending = ". Make sure that you can have it call the manager." } = asNewOwner ?? {};
  return { tone, message: `The new owner is ${description}${ending}` };
}

function onOwnership(state: ChainState, end: ChainState, { kind, after }: ChangeOf<"owner" | "claim-owner">): Remark[] {
  if (after === state.owner) return [];
  const remarks = [newOwner(ownerAt(state.controllers, after))];
  const { ownerMustClaim, transceiversHaveOwners } = traitsOf(state.chain).ntt;
  if (ownerMustClaim && kind === "owner") {
    remarks.push(info("It takes two steps. Until the new owner claims, the old one rules, and can cancel."));
  }
  if (!transceiversHaveOwners && state.transceivers.some(({ address }) => address !== state.manager)) {
    remarks.push(warn("The upgrade authority of a standalone transceiver does not move. Move it with the Solana CLI."));
  }
  const pausers = [end.pauser, ...end.transceivers.map(({ pauser }) => pauser)];
  const stayed = [state.pauser, ...state.transceivers.map(({ pauser }) => pauser)].filter(
    (pauser, i) => pauser !== null && pauser !== after && pauser === pausers[i],
  );
  for (const pauser of new Set(stayed)) {
    const isKey = pauser !== null && ownerAt(state.controllers, pauser).key;
    remarks.push((isKey ? warn : info)(`Pausers do not move with ownership: ${pauser} stays a pauser.`));
  }
  if (state.token.minting?.admin === state.owner) {
    remarks.push(
      warn(
        `The token's own admin does not move: ${state.owner} still decides who mints. Hand that over with the token's tools.`,
      ),
    );
  }
  return remarks;
}

function onMinter(state: ChainState, { scheme, before }: ChangeOf<"minter">): Remark[] {
  if (scheme === "minter-role") return [info("Whoever else holds the minter role keeps it.")];
  const loses = before === null ? [] : [info(`${before} will no longer be able to mint.`)];
  if (versionNeeded(state, "move-mint-authority") === null) return loses;
  return [...loses, warn(`NTT ${state.version} has no way to give the mint authority back.`)];
}

function onUpgrade(state: ChainState): Remark[] {
  const hash = traitsOf(state.chain).wording.codeHash;
  return [warn(`New code can do anything with the tokens. ${hash} Compare it with a build that you trust.`)];
}

function onRelaying(end: ChainState, { transceiver, peerChain }: ChangeOf<"relaying">): Remark[] {
  const flags = findTransceiver(end, transceiver)?.relaying?.[peerChain];
  if (!flags?.standard || flags.evmChain) return [];
  return [warn(`Standard relaying to ${peerChain} is used only while its EVM-chain flag is on too.`)];
}

/** What to tell whoever is about to propose these changes on one chain. */
export function remarksOn(state: ChainState, changes: Change[]): Remark[] {
  const end = applyChanges(state, changes);
  const remarks = changes.flatMap((change) => {
    switch (change.kind) {
      case "owner":
      case "claim-owner":
        return onOwnership(state, end, change);
      case "minter":
        return onMinter(state, change);
      case "upgrade":
        return onUpgrade(state);
      case "relaying":
        return onRelaying(end, change);
      default:
        return [];
    }
  });
  return [...new Map(remarks.map((remark) => [remark.message, remark])).values()];
}

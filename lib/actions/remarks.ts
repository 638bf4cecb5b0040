import { applyChanges } from "@/lib/ntt/changes/apply";
import { platformOf } from "@/lib/ntt/chains";
import type { Change, ChangeOf } from "@/lib/ntt/changes/change";
import type { Controller } from "@/lib/ntt/controller";
import { findTransceiver } from "@/lib/ntt/sender";
import type { ChainState } from "@/lib/ntt/state";
import { isEarlySolana } from "@/lib/ntt/versions";

/** Something to know before proposing, which the changes themselves do not say. */
export interface Remark {
  tone: "info" | "warn";
  message: string;
}

const info = (message: string): Remark => ({ tone: "info", message });
const warn = (message: string): Remark => ({ tone: "warn", message });

/** What stands behind an address, in a few words. */
export function describeController(controller: Controller | undefined): string {
  switch (controller?.kind) {
    case "safe":
      return `a Safe, ${controller.threshold} of ${controller.owners.length}`;
    case "squads":
      return `a Squads vault, ${controller.threshold} of ${controller.members.filter(({ vote }) => vote).length}`;
    case "wallet":
      return "a single key";
    case "owner-proxy":
      return "an owner proxy";
    case "timelock":
      return "a timelock";
    default:
      return "a contract that the console cannot drive";
  }
}

function newOwner(controller: Controller | undefined): Remark {
  const start = `The new owner is ${describeController(controller)}`;
  switch (controller?.kind) {
    case "safe":
      return info(`${start}: ${controller.owners.join(", ")}.`);
    case "squads":
      return info(`${start}: ${controller.members.flatMap(({ address, vote }) => (vote ? address : [])).join(", ")}.`);
    case "wallet":
      return warn(`${start}, not a multisig.`);
    case "owner-proxy":
      return info(`${start}, which obeys ${controller.owner}.`);
    default:
      return warn(`${start}. Make sure that you can have it call the manager.`);
  }
}

function onOwnership(state: ChainState, end: ChainState, { kind, after }: ChangeOf<"owner" | "claim-owner">): Remark[] {
  if (after === state.owner) return [];
  const remarks = [newOwner(state.controllers[after])];
  if (platformOf(state.chain) === "solana") {
    if (kind === "owner")
      remarks.push(info("It takes two steps. Until the new owner claims, the old one rules, and can cancel."));
    if (state.transceivers.some(({ address }) => address !== state.manager)) {
      remarks.push(
        warn("The upgrade authority of a standalone transceiver does not move. Move it with the Solana CLI."),
      );
    }
  } else {
    const pausers = [end.pauser, ...end.transceivers.map(({ pauser }) => pauser)];
    const stayed = [state.pauser, ...state.transceivers.map(({ pauser }) => pauser)].filter(
      (pauser, i) => pauser !== null && pauser !== after && pauser === pausers[i],
    );
    for (const pauser of new Set(stayed)) {
      const isKey = pauser !== null && state.controllers[pauser]?.kind === "wallet";
      remarks.push((isKey ? warn : info)(`Pausers do not move with ownership: ${pauser} stays a pauser.`));
    }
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
  if (!isEarlySolana(state)) return loses;
  return [...loses, warn(`NTT ${state.version} has no way to give the mint authority back.`)];
}

function onUpgrade(state: ChainState): Remark[] {
  const hash =
    platformOf(state.chain) === "solana"
      ? "The code hash is the SHA-256 of the program without its trailing zeros, as solana-verify prints it."
      : "The code hash is the keccak256 of the deployed code, its immutables included.";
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

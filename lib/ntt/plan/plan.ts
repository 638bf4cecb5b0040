import { resolveChanges } from "../changes/apply";
import { traitsOf, type Chain } from "../chains";
import type { Deployment, DesiredChain } from "../deployment";
import { wormholeTransceiver } from "../transceivers";
import { stateOf, type ChainState, type Readings } from "../state";
import { block, identityFaults, newDraft, propose, worldOf, type Draft, type Plan, type World } from "./draft";
import { closingChanges } from "./closing";
import { pauseHeld } from "./pauses";
import { planRoutes } from "./routes";
import { planAdditions, planRemovalsAndThreshold } from "./transceivers";

export interface PlanOptions {
  /** Paused chains that stay so, whatever the file says. */
  held?: Chain[];
}

function planPause(draft: Draft, after: boolean): void {
  const { chain, paused: before } = draft.state;
  if (draft.desired.paused === after && before !== after) propose(draft, [{ kind: "paused", chain, before, after }]);
}

function planPausers(draft: Draft): void {
  const { state, desired } = draft;
  const { chain, pauser } = desired;
  if (pauser !== undefined && pauser !== state.pauser) {
    propose(draft, [{ kind: "pauser", chain, before: state.pauser, after: pauser }]);
  }
  const after = desired.wormhole?.pauser;
  const transceiver = wormholeTransceiver(state, desired);
  if (after === undefined || after === transceiver?.pauser) return;
  if (transceiver !== null) {
    const { address, pauser: before } = transceiver;
    propose(draft, [{ kind: "transceiver-pauser", chain, transceiver: address, before, after }]);
  } else if (desired.wormhole?.address === undefined) {
    block(draft, `${chain} has no Wormhole transceiver to give a pauser.`);
  }
}

function planOwner(draft: Draft): void {
  const { chain, owner: after, multisigs } = draft.desired;
  const { owner: before, pendingOwner } = draft.state;
  if (after === undefined || after === before) return;
  // If the multisig account was read, the change rules refuse it with a better message, which names the vault.
  if (traitsOf(chain).multisigsHaveVaults && multisigs?.includes(after) && !draft.state.controllers[after]) {
    return block(draft, `${after} is a Squads multisig account, which can sign nothing. Name its vault as the owner.`);
  }
  propose(draft, [{ kind: pendingOwner === after ? "claim-owner" : "owner", chain, before, after }]);
}

function compareVersion(draft: Draft): void {
  const { chain, version } = draft.desired;
  if (version === undefined || version === draft.state.version) return;
  const message =
    `The file gives the version on ${chain} as ${version}, but the manager reports ${draft.state.version}. ` +
    "Pull the file, or propose an upgrade.";
  draft.findings.push({ code: "version-mismatch", severity: "warning", chain, message });
}

function planChain(world: World & PlanOptions, desired: DesiredChain, state: ChainState): Plan {
  const faults = identityFaults(desired, state);
  if (faults.length > 0) return { changes: [], findings: faults, errors: [] };

  const draft = newDraft(desired, state);
  compareVersion(draft);
  // A pause goes first and an unpause late, so that no transfer meets a half-made change.
  planPause(draft, true);
  planAdditions(draft);
  for (const peerChain of desired.closed ?? []) propose(draft, closingChanges(draft.state, peerChain), peerChain);
  if (!desired.retired) planRoutes(draft, world);
  planRemovalsAndThreshold(draft);
  if (!world.held?.includes(state.chain)) planPause(draft, false);
  else if (desired.paused === false) draft.findings.push(pauseHeld(state.chain));
  planPausers(draft);
  // Ownership goes last: once it moves, the old owner can no longer make the other calls.
  planOwner(draft);
  return { changes: resolveChanges(state, draft.changes), findings: draft.findings, errors: draft.errors };
}

/** The fewest changes, in order, that bring the chains to what the file wants. A chain that was not read is left out. */
export function plan(deployment: Deployment, readings: Readings, options: PlanOptions = {}): Plan {
  const world = { ...worldOf(deployment, readings), ...options };
  const plans = deployment.chains.flatMap((desired) => {
    const state = stateOf(readings, desired.chain);
    return state === null ? [] : [planChain(world, desired, state)];
  });
  return {
    changes: plans.flatMap(({ changes }) => changes),
    findings: plans.flatMap(({ findings }) => findings),
    errors: plans.flatMap(({ errors }) => errors),
  };
}

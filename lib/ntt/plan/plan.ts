import { resolveChanges } from "../changes/apply";
import { traitsOf, type Chain } from "../chains";
import type { Change } from "../changes/change";
import type { Deployment, DesiredChain } from "../deployment";
import { wormholeTransceiver } from "../transceivers";
import { stateOf, type ChainState, type Readings } from "../state";
import { block, identityFaults, newDraft, propose, worldOf, type Draft, type Wanted, type World } from "./draft";
import { closingChanges } from "./closing";
import { migrationFindings, stageChanges, type Migration, type MigrationOptions } from "./migration";
import { pauseHeld } from "./pauses";
import { planRoutes } from "./routes";
import { planAdditions, planThresholdAndRemovals } from "./transceivers";

/** Its `changes` are safe to execute in any order across chains. */
export interface Plan extends Wanted {
  /** The changes that wait for a later stage of `migration`. */
  later: Change[];
  migration: Migration | null;
}

export interface PlanOptions extends MigrationOptions {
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

function planChain(world: World & PlanOptions, desired: DesiredChain, state: ChainState): Wanted {
  const faults = identityFaults(desired, state);
  if (faults.length > 0) return { changes: [], findings: faults, errors: [] };

  const draft = newDraft(desired, state);
  compareVersion(draft);
  // A pause goes first and an unpause late, so that no transfer meets a half-made change.
  planPause(draft, true);
  planAdditions(draft, world);
  for (const peerChain of desired.closed ?? []) propose(draft, closingChanges(draft.state, peerChain), peerChain);
  if (!desired.retired) planRoutes(draft, world);
  planThresholdAndRemovals(draft);
  if (!world.held?.includes(state.chain)) planPause(draft, false);
  else if (desired.paused === false) draft.findings.push(pauseHeld(state.chain));
  planPausers(draft);
  // Ownership goes last: once it moves, the old owner can no longer make the other calls.
  planOwner(draft);
  return { changes: resolveChanges(state, draft.changes), findings: draft.findings, errors: draft.errors };
}

function planChains(world: World & PlanOptions): Wanted {
  const plans = [...world.listed.values()].flatMap((desired) => {
    const state = stateOf(world.readings, desired.chain);
    return state === null ? [] : [planChain(world, desired, state)];
  });
  return {
    changes: plans.flatMap(({ changes }) => changes),
    findings: plans.flatMap(({ findings }) => findings),
    errors: plans.flatMap(({ errors }) => errors),
  };
}

/** How the chains differ from the file, whichever stage each change belongs to. Not for building transactions. */
export function wantedChanges(deployment: Deployment, readings: Readings): Change[] {
  return planChains(worldOf(deployment, readings)).changes;
}

/** The fewest changes, in order, that bring the chains to what the file wants. A chain that was not read is left out. */
export function plan(deployment: Deployment, readings: Readings, options: PlanOptions = {}): Plan {
  const world = { ...worldOf(deployment, readings), ...options };
  const { changes: wanted, findings, errors } = planChains(world);
  const { now, later, migration } = stageChanges(world, wanted, options);
  if (migration === null) return { changes: wanted, findings, errors, later, migration };
  // What is held back no longer comes before the rest, so their side effects may differ.
  const changes = deployment.chains.flatMap(({ chain }) => {
    const [state, own] = [stateOf(readings, chain), now.filter((change) => change.chain === chain)];
    return state === null ? [] : resolveChanges(state, own);
  });
  return { changes, findings: [...findings, ...migrationFindings(migration)], errors, later, migration };
}

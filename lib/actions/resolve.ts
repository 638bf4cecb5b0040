import { ownerOf } from "@/lib/owners";
import type { Db } from "@/lib/db";
import { vetChanges, type DeploymentContext } from "@/lib/deployment/safeguards";
import type { Address } from "@/lib/ntt/address";
import { resolveChanges } from "@/lib/ntt/changes/apply";
import { traitsOf, type Chain } from "@/lib/ntt/chains";
import { kindOf, type Change } from "@/lib/ntt/changes/change";
import type { DesiredChain } from "@/lib/ntt/deployment";
import { editDeployment, parseDeployment } from "@/lib/ntt/file";
import { validateChanges } from "@/lib/ntt/plan";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState, Readings } from "@/lib/ntt/state";
import { platformFor } from "@/lib/platforms";
import { digestOf } from "@/lib/proposals/digest";
import { requireState, deploymentContextOf } from "@/lib/proposals/context";
import { getToken, type TokenConfig } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import type { Action } from "./action";
import { addressIn, refuse, stateIn, type Context } from "./fields";
import { intentOf } from "./intent";

/** One field of the config, and the value that it gets. */
export interface ConfigEdit {
  path: string[];
  value: string | number | boolean | string[];
}

interface Known {
  /** The version that the manager will report after an upgrade. */
  version?: string;
  /** Squads multisig accounts whose vaults are getting a role. */
  multisigs: Address[];
}

/** What the config must say of one chain for these changes not to show as drift. */
function configEdits(desired: DesiredChain, state: ChainState, changes: Change[], known: Known): ConfigEdit[] {
  const { chain, multisigs = [] } = desired;
  const edits = changes.flatMap((change): ConfigEdit[] => {
    const edit = kindOf(change).fileEdit?.(change, desired, state);
    return edit ? [{ path: ["chains", chain, ...edit[0].split(".")], value: edit[1] }] : [];
  });
  if (known.version !== undefined && desired.version !== undefined && desired.version !== known.version) {
    edits.push({ path: ["chains", chain, "version"], value: known.version });
  }
  const all = [...new Set([...multisigs, ...known.multisigs])];
  if (all.length > multisigs.length) edits.push({ path: ["console", "chains", chain, "multisigs"], value: all });
  return [...new Map(edits.map((edit) => [edit.path.join("."), edit])).values()];
}

/** An action, worked out against the chains as they are now. */
export interface Resolved {
  title: string;
  /** The config as it will be once `edits` are saved. */
  token: TokenConfig;
  edits: ConfigEdit[];
  /** The chains' readings, including the accounts that control each new owner. */
  readings: Readings;
  chains: { state: ChainState; changes: Change[] }[];
  /** A hash of these changes and edits, so that what is proposed is what was previewed. */
  digest: string;
}

interface NamedMultisig {
  address: Address;
  field: string;
}

/** The Squads multisig that a handover names for a chain's new vault. */
function namedMultisig(context: Context, action: Action, state: ChainState): NamedMultisig | null {
  if (action.type !== "handover") return null;
  const i = action.chains.findIndex(({ chain }) => stateIn(context, chain) === state);
  const [text, field] = [action.chains[i]?.multisig, `chains.${i}.multisig`];
  return text === undefined ? null : { address: addressIn(state, text, field), field };
}

/** Adds a new owner to a reading, which has only current role holders: on Solana the new owner must sign a claim. */
async function withNewOwner(
  { connectTo }: DeploymentContext,
  { desired, state, changes }: { desired: DesiredChain; state: ChainState; changes: Change[] },
  named: NamedMultisig | null,
): Promise<{ state: ChainState; multisigs: Address[] }> {
  const change = changes.find(({ kind }) => kind === "owner" || kind === "claim-owner");
  if (typeof change?.after !== "string" || change.after === state.owner) return { state, multisigs: [] };
  const [address, multisigs] = [change.after, [...(desired.multisigs ?? []), ...(named ? [named.address] : [])]];
  const platform = await platformFor(state.chain);
  const { controller } = await platform.inspect(connectTo(state.chain), {
    address,
    desired: { ...desired, multisigs },
  });
  const { foundThrough: multisig, mistaken } = ownerOf(controller);
  if (named && named.address !== multisig && !mistaken) {
    refuse(named.field, `${address} is not a vault of this multisig. Copy both from the Squads settings page.`);
  }
  return {
    state: { ...state, controllers: { ...state.controllers, [address]: controller } },
    multisigs: multisig === undefined ? [] : [multisig],
  };
}

/** The version that an upgraded manager reports. Only an EVM simulation runs the new code, so Solana's must be given. */
async function versionAfter(
  { connectTo }: DeploymentContext,
  { state, changes, action }: { state: ChainState; changes: Change[]; action: Action },
): Promise<string | undefined> {
  const [change] = changes;
  if (action.type !== "upgrade" || change?.kind !== "upgrade" || change.contract !== state.manager) return undefined;
  // A simulation cannot run the code in a buffer, so its version is taken on trust.
  if (traitsOf(state.chain).ntt.upgradesFromBuffer) return action.version;
  const platform = await platformFor(state.chain);
  const calls = platform.encode(changes, state).flatMap((group) => group.calls);
  const result = await platform.simulate(connectTo(state.chain), { state, sender: state.owner, calls });
  const reported = result.ok ? result.after?.version : undefined;
  if (reported !== undefined && action.version !== undefined && reported !== action.version) {
    refuse("version", `This code reports version ${reported}, not ${action.version}. Check its address.`);
  }
  return reported ?? action.version;
}

/** Reads the chains, and works out an action's changes and the edits that keep the config in step. Nothing is proposed. */
export async function resolveAction(db: Db, { slug, action }: { slug: string; action: Action }): Promise<Resolved> {
  const token = await getToken(db, slug);
  const [observed, access] = await Promise.all([refreshObservation(db, token), deploymentContextOf(db, token)]);
  const context = { ...access, readings: observed.readings };
  const intent = intentOf(context, action);

  async function resolveChain(desired: DesiredChain) {
    const read = requireState(context.readings, desired.chain);
    const own = intent.changes.filter(({ chain }) => chain === desired.chain);
    const named = namedMultisig(context, action, read);
    const { state, multisigs } = await withNewOwner(context, { desired, state: read, changes: own }, named);
    const resolved = resolveChanges(state, own);
    const problems = validateChanges(state, resolved, context.readings);
    if (problems.length > 0)
      throw new UserError(problems.map(({ message }) => ({ path: `chains.${state.chain}`, message })));
    const changes = await vetChanges(context, state, resolved);
    const version = await versionAfter(context, { state, changes, action });
    return { state, changes, edits: configEdits(desired, state, changes, { version, multisigs }) };
  }

  const touched = new Set<Chain>(intent.changes.map(({ chain }) => chain));
  const chains = await Promise.all(token.deployment.chains.filter(({ chain }) => touched.has(chain)).map(resolveChain));
  const edits = chains.flatMap((item) => item.edits);
  const text = edits.length === 0 ? token.text : editDeployment(token.text, edits);
  const readings = { ...context.readings };
  for (const { state } of chains) readings[state.chain] = { read: "ok", state };
  return {
    title: intent.title,
    token:
      edits.length === 0 ? token : { ...token, text, deployment: parseDeployment(text), version: token.version + 1 },
    edits,
    readings,
    chains,
    digest: digestOf([chains.map(({ changes }) => changes), edits]),
  };
}

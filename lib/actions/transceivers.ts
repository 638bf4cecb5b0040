import type { Actor } from "@/lib/audit";
import type { Db } from "@/lib/db";
import { readDeployment } from "@/lib/deployment/read";
import { vetChanges } from "@/lib/deployment/safeguards";
import type { Address } from "@/lib/ntt/address";
import { platformOf, traitsOf } from "@/lib/ntt/chains";
import type { DesiredChain } from "@/lib/ntt/deployment";
import { editDeployment, parseAddress, parseChain, parseDeployment } from "@/lib/ntt/file";
import type { Edit } from "@/lib/ntt/file/write";
import { plan } from "@/lib/ntt/plan";
import { isUserError, UserError } from "@/lib/ntt/problem";
import type { ChainState, Readings } from "@/lib/ntt/state";
import { findTransceiver, knownTransceiver, wormholeTransceiver } from "@/lib/ntt/transceivers";
import { deploymentContextOf, requireState } from "@/lib/proposals/context";
import { getToken, saveConfig, type TokenConfig } from "@/lib/tokens/config";
import { overridesFor } from "@/lib/tokens/endpoints";
import { refreshObservation } from "@/lib/tokens/readings";
import { getTransferRow, transferOf } from "@/lib/transfers/store";

/** What is to change across the mesh. `add` and `remove` give an address by chain, and both together replace. */
export interface TransceiverRequest {
  add?: Record<string, string>;
  remove?: Record<string, string>;
  /** For every chain that is managed here. */
  threshold?: number;
}

function refuse(path: string, message: string): never {
  throw new UserError([{ path, message }]);
}

function addressesIn(
  { deployment }: TokenConfig,
  field: string,
  given: Record<string, string> = {},
): Map<string, Address> {
  const entries = Object.entries(given).map(([name, text]): [string, Address] => {
    try {
      const chain = parseChain(name);
      const isManaged = platformOf(chain) !== null && deployment.chains.some((desired) => desired.chain === chain);
      if (!isManaged) throw new UserError(`${chain} is not among the chains that are managed for this token.`);
      return [chain, parseAddress(chain, text)];
    } catch (error) {
      if (!isUserError(error)) throw error;
      return refuse(`${field}.${name}`, error.message);
    }
  });
  return new Map(entries);
}

/** One chain's part. The `ntt` CLI needs a Wormhole transceiver under its own key, so another takes a removed one's place. */
function chainEdits(
  desired: DesiredChain,
  state: ChainState,
  { add, remove }: { add?: Address; remove?: Address },
): Edit[] {
  const { chain, otherTransceivers = [], oldTransceivers = [] } = desired;
  const { emitterOf } = traitsOf(chain).ntt;
  const is = (a?: Address) => (b?: Address) => a !== undefined && b !== undefined && emitterOf(a) === emitterOf(b);
  const first = desired.wormhole?.address ?? wormholeTransceiver(state, desired)?.emitter;
  const named = [first, ...otherTransceivers].filter((address) => address !== undefined);
  if (named.some(is(add))) refuse(`add.${chain}`, `The config already names ${add} on ${chain}.`);
  const enabled = remove === undefined ? null : findTransceiver(state, remove);
  if (remove !== undefined && enabled === null && !named.some(is(remove))) {
    refuse(`remove.${chain}`, `${remove} is neither enabled on ${chain} nor in the config.`);
  }

  const others = [...otherTransceivers.filter((address) => !is(remove)(address)), ...(add ? [add] : [])];
  const isWormhole = (address: Address): boolean =>
    (knownTransceiver(state, address)?.type ?? "wormhole") === "wormhole";
  const wormhole = is(remove)(first) ? others.findLast(isWormhole) : first;
  if (wormhole === undefined)
    refuse(`remove.${chain}`, `${chain} would have no Wormhole transceiver. Add one in its place.`);
  const stillOld = oldTransceivers.filter((address) => findTransceiver(state, address) && !is(add)(address));
  const old = [...new Set([...stillOld, ...(enabled ? [enabled.address] : [])])];
  return [
    { path: ["chains", chain, "transceivers", "wormhole", "address"], value: wormhole },
    { path: ["console", "chains", chain, "transceivers"], value: others.filter((address) => address !== wormhole) },
    { path: ["console", "chains", chain, "oldTransceivers"], value: old.length > 0 ? old : undefined },
  ];
}

/** Refuses a config whose transceivers could not be reached in stages, before it is saved. */
async function requireReachable(db: Db, token: TokenConfig, text: string, before: Readings): Promise<void> {
  const deployment = parseDeployment(text);
  const overrides = await overridesFor(db, token.network);
  const readings = await readDeployment(deployment, { overrides, memories: db.endpointMemories, previous: before });
  const { changes, findings } = plan(deployment, readings);
  const context = await deploymentContextOf(db, { ...token, deployment });
  for (const { chain, wormhole } of deployment.chains.filter(({ chain }) => before[chain]?.read === "ok")) {
    const state = requireState(readings, chain);
    if (wormhole?.address && knownTransceiver(state, wormhole.address)?.type === "axelar") {
      refuse(`add.${chain}`, `${chain} would have no Wormhole transceiver. Add Axelar's beside it.`);
    }
    const added = changes.filter((change) => change.chain === chain && change.kind === "transceiver-add");
    await vetChanges(context, state, added);
  }
  const known = new Set(plan(token.deployment, before).findings.map(({ message }) => message));
  const brought = findings.filter(({ severity, message }) => severity !== "note" && !known.has(message));
  if (brought.length > 0) throw new UserError(brought.map(({ message }) => ({ message })));
}

/** Starts or redirects a migration, by saving the config that it is to end with. Nothing is proposed. */
export async function changeTransceivers(
  db: Db,
  { slug, actor, threshold, ...request }: TransceiverRequest & { slug: string; actor: Actor },
): Promise<TokenConfig> {
  const token = await getToken(db, slug);
  const [added, removed] = [addressesIn(token, "add", request.add), addressesIn(token, "remove", request.remove)];
  const { readings } = await refreshObservation(db, token);
  const managed = token.deployment.chains.filter(({ chain, retired }) => platformOf(chain) !== null && !retired);
  const edits = managed.flatMap((desired): Edit[] => {
    const { chain } = desired;
    const [state, add, remove] = [requireState(readings, chain), added.get(chain), removed.get(chain)];
    return [
      ...((add ?? remove) ? chainEdits(desired, state, { add, remove }) : []),
      ...(threshold ? [{ path: ["chains", chain, "transceivers", "threshold"], value: threshold }] : []),
    ];
  });
  if (edits.length === 0) throw new UserError("Give a transceiver to add or to remove, or a threshold.");
  const text = editDeployment(token.text, edits);
  await requireReachable(db, token, text, readings);

  const verb = added.size > 0 ? (removed.size > 0 ? "Replace" : "Add") : removed.size > 0 && "Remove";
  const note = verb ? `${verb} a transceiver` : `Set the threshold to ${threshold}`;
  const saved = await db.$transaction((tx) => saveConfig(tx, { slug, text, note, basedOn: token.version, actor }));
  await refreshObservation(db, saved);
  return saved;
}

/** Records in the config that no migration is to wait for a transfer. */
export async function abandonTransfer(
  db: Db,
  { slug, transfer, actor }: { slug: string; transfer: string; actor: Actor },
): Promise<TokenConfig> {
  const token = await getToken(db, slug);
  const row = await getTransferRow(db, slug, transfer);
  const desired = token.deployment.chains.find(({ chain }) => chain === transferOf(row).departure?.chain);
  if (desired === undefined || row.departureId === null) refuse("transfer", "No migration waits for this transfer.");
  const value = [...new Set([...(desired.abandonedTransfers ?? []), row.departureId])];
  const text = editDeployment(token.text, [
    { path: ["console", "chains", desired.chain, "abandonedTransfers"], value },
  ]);
  const note = `Stop waiting for transfer ${row.departureId}`;
  return db.$transaction((tx) => saveConfig(tx, { slug, text, note, basedOn: token.version, actor }));
}

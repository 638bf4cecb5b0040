import { allOwners } from "@/lib/owners";
import { fromUniversal } from "../address";
import { rescale } from "../amount";
import { isChain, platformOf, type Network, type PeerChain } from "../chains";
import { openPeers } from "../closed";
import { limitInTokens, type DesiredChain, type DesiredLimit } from "../deployment";
import { UserError } from "../problem";
import { wormholeTransceiver } from "../transceivers";
import { entriesOf, stateOf, type ChainState, type Readings } from "../state";
import { withClosings } from "./closings";
import { parseJsonObject, printJson, setAt, type JsonObject } from "./json-tree";
import { formatFileLimit } from "./limit";
import { parseDeploymentTree, type ParseOptions } from "./parse";

export interface Edit {
  path: string[];
  /** `undefined` removes the field. */
  value: unknown;
}

/** Sets or removes fields, and leaves all else as it is, in order. The result is not validated: parse it. */
export function editDeployment(text: string, edits: Edit[]): string {
  const { root, problems } = parseJsonObject(text);
  if (problems.length > 0) throw new UserError(problems);
  for (const { path, value } of edits) setAt(root, path, value);
  return printJson(root);
}

/**
 * The same deployment as plain JSON, with names, addresses and limits in canonical form.
 * On a chain among `readings`, limits get exactly the token's decimals, as the `ntt` CLI demands.
 * Limits in base units become tokens, for which their chain must be there.
 */
export function normalizeDeploymentText(
  input: Uint8Array | string,
  { limitsIn, readings = {} }: ParseOptions & { readings?: Readings } = {},
): string {
  const { deployment, root } = parseDeploymentTree(input, { limitsIn });
  for (const { chain, outbound, inbound = {} } of deployment.chains) {
    const convert = (limit: DesiredLimit | undefined, ...keys: string[]): void => {
      if (limit === undefined) return;
      const path = ["chains", chain, "limits", ...keys];
      const decimals = stateOf(readings, chain)?.token.decimals;
      const message = `Base units need the token's decimals, and ${chain} was not read. Write the limit in tokens.`;
      if (decimals === undefined && limit.baseUnits) throw new UserError([{ path: path.join("."), message }]);
      // One that is too precise stays as written, for the plan to refuse.
      const exact = decimals === undefined ? null : rescale(limitInTokens(limit, decimals), decimals);
      if (exact !== null) setAt(root, path, formatFileLimit(exact));
    };
    convert(outbound, "outbound");
    for (const [peerChain, limit] of entriesOf(inbound)) convert(limit, "inbound", peerChain);
  }
  return printJson(root);
}

/** The routes that the chain or the file has closed. */
function closedOn(state: ChainState, desired: DesiredChain | undefined): PeerChain[] {
  const open = openPeers(state);
  return entriesOf(state.peers).flatMap(([peer]) =>
    open.includes(peer) && !desired?.closed?.includes(peer) ? [] : peer,
  );
}

/** `written` is the chain as the file spells it, and `desired` what that amounts to. */
function writeChain(root: JsonObject, state: ChainState, written?: DesiredChain, desired?: DesiredChain): void {
  const setOwn = (key: string, value: unknown): void => setAt(root, ["console", "chains", state.chain, key], value);
  const set = (path: string, value: unknown): void => setAt(root, ["chains", state.chain, ...path.split(".")], value);
  const named = wormholeTransceiver(state, desired);
  const wormhole = named ?? wormholeTransceiver(state);

  set("version", state.version);
  set("mode", state.mode);
  set("paused", state.paused);
  set("owner", state.owner);
  set("manager", state.manager);
  set("token", state.token.address);
  set("transceivers.threshold", state.threshold || undefined);
  // Solana's transceiver has two right spellings, and the file keeps its own.
  set("transceivers.wormhole.address", (named && desired?.wormhole?.address) ?? wormhole?.emitter);
  set("transceivers.wormhole.pauser", wormhole?.pauser ?? undefined);
  set("limits.outbound", formatFileLimit(state.outbound.limit));
  if (desired?.inbound === undefined) set("limits.inbound", {});
  for (const [peerChain] of entriesOf(written?.inbound ?? {})) {
    if (state.peers[peerChain] === undefined) set(`limits.inbound.${peerChain}`, undefined);
  }
  const closed = closedOn(state, desired);
  for (const [peerChain, { limit }] of entriesOf(state.inbound)) {
    if (closed.includes(peerChain) && !(peerChain in (written?.inbound ?? {}))) continue;
    if (isChain(peerChain) && state.peers[peerChain]) set(`limits.inbound.${peerChain}`, formatFileLimit(limit));
  }
  set("pauser", state.pauser ?? undefined);

  // A closed route is only ever added: a pull must not make one that was reopened look intended.
  const unrecorded = desired?.retired
    ? []
    : closed.filter((peer) => peer !== state.chain && !desired?.closed?.includes(peer));
  if (unrecorded.length > 0) setOwn("closed", [...(written?.closed ?? []), ...unrecorded]);
  if (state.rateLimitSeconds > 0) setOwn("rateLimited", undefined);
  else if (!desired?.noRateLimit) setOwn("rateLimited", false);

  const others = state.transceivers.filter((item) => item !== wormhole).map(({ address }) => address);
  if (others.length > 0 || desired?.otherTransceivers) {
    setAt(root, ["console", "chains", state.chain, "transceivers"], others);
  }
  if (desired?.oldTransceivers) setAt(root, ["console", "chains", state.chain, "oldTransceivers"], undefined);
  const found = allOwners(state.controllers).flatMap(({ foundThrough }) => foundThrough ?? []);
  const multisigs = [...new Set([...(desired?.multisigs ?? []), ...found])];
  if (multisigs.length > 0) setAt(root, ["console", "chains", state.chain, "multisigs"], multisigs);
}

/**
 * The file that describes these readings. Whatever `text` holds beside them survives, in order.
 * Throws unless every chain that the console can read was read.
 */
export function writeDeployment(
  text: Uint8Array | string | null,
  network: Network,
  readings: Readings,
  options?: ParseOptions,
): string {
  const parsed = text === null ? null : parseDeploymentTree(text, options);
  const root: JsonObject = parsed?.root ?? new Map();
  const written = new Map(parsed?.deployment.chains.map((item) => [item.chain, item]));
  const desired = new Map(parsed && withClosings(parsed.deployment).chains.map((item) => [item.chain, item]));
  const chains = new Set([...desired.keys(), ...entriesOf(readings).map(([chain]) => chain)]);

  const unread = [...chains].filter((chain) => platformOf(chain) !== null && stateOf(readings, chain) === null);
  if (unread.length > 0) {
    throw new UserError(`${unread.join(", ")} could not be read, so the file stays as it is.`, "unavailable");
  }

  setAt(root, ["network"], network);
  const states = [...chains].flatMap((chain) => stateOf(readings, chain) ?? []);
  for (const state of states) writeChain(root, state, written.get(state.chain), desired.get(state.chain));
  // For a peer that cannot be read only the manager is known, and the `ntt` CLI fails on so short an entry.
  for (const state of states) {
    const closed = closedOn(state, desired.get(state.chain));
    for (const [chain, peer] of desired.get(state.chain)?.retired ? [] : entriesOf(state.peers)) {
      if (!isChain(chain) || platformOf(chain) !== null || desired.has(chain) || closed.includes(chain)) continue;
      setAt(root, ["console", "chains", chain, "manager"], fromUniversal(chain, peer.address));
    }
  }
  return printJson(root);
}

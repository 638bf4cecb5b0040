import type { Address } from "@/lib/ntt/address";
import { compareAmounts } from "@/lib/ntt/amount";
import type { Change } from "@/lib/ntt/changes/change";
import type { DesiredChain, DesiredLimit } from "@/lib/ntt/deployment";
import { formatFileLimit } from "@/lib/ntt/file/limit";
import { wormholeTransceiver } from "@/lib/ntt/sender";
import type { ByPeer, ChainState } from "@/lib/ntt/state";

/** One field of the config, and the value that it gets. */
export interface ConfigEdit {
  path: string[];
  value: string | number | boolean | string[];
}

/** A field that the file leaves out is unmanaged, and stays so. */
function editFor(desired: DesiredChain, state: ChainState, change: Change): ConfigEdit[] {
  const at = (path: string, value: ConfigEdit["value"]): ConfigEdit[] => [
    { path: ["chains", desired.chain, ...path.split(".")], value },
  ];
  const follow = <T extends ConfigEdit["value"]>(path: string, old: T | undefined, value: T): ConfigEdit[] =>
    old === undefined || old === value ? [] : at(path, value);
  switch (change.kind) {
    case "paused":
      return follow("paused", desired.paused, change.after);
    case "threshold":
      return follow("transceivers.threshold", desired.threshold, change.after);
    case "pauser":
      return follow("pauser", desired.pauser, change.after);
    case "transceiver-pauser":
      if (wormholeTransceiver(state, desired)?.address !== change.transceiver) return [];
      return follow("transceivers.wormhole.pauser", desired.wormhole?.pauser, change.after);
    case "inbound-limit": {
      const old = (desired.inbound as ByPeer<DesiredLimit> | undefined)?.[change.peerChain];
      if (old === undefined || compareAmounts(old, change.after) === 0) return [];
      return at(`limits.inbound.${change.peerChain}`, formatFileLimit(change.after));
    }
    case "owner":
    case "claim-owner":
      // A new owner is always written: it is how a pending transfer is known to be wanted.
      if (change.after !== state.owner) return desired.owner === change.after ? [] : at("owner", change.after);
      return change.kind === "claim-owner" && desired.owner === state.pendingOwner ? at("owner", change.after) : [];
    default:
      return [];
  }
}

interface Known {
  /** The version that the manager will report after an upgrade. */
  version?: string;
  /** Squads multisig accounts whose vaults are getting a role. */
  multisigs: Address[];
}

/** What the config must say of one chain for these changes not to show as drift. */
export function configEdits(desired: DesiredChain, state: ChainState, changes: Change[], known: Known): ConfigEdit[] {
  const { chain, multisigs = [] } = desired;
  const edits = changes.flatMap((change) => editFor(desired, state, change));
  if (known.version !== undefined && desired.version !== undefined && desired.version !== known.version) {
    edits.push({ path: ["chains", chain, "version"], value: known.version });
  }
  const all = [...new Set([...multisigs, ...known.multisigs])];
  if (all.length > multisigs.length) edits.push({ path: ["console", "chains", chain, "multisigs"], value: all });
  return [...new Map(edits.map((edit) => [edit.path.join("."), edit])).values()];
}

import type { Address } from "@/lib/ntt/address";
import { kindOf, type Change } from "@/lib/ntt/changes/change";
import type { DesiredChain } from "@/lib/ntt/deployment";
import type { ChainState } from "@/lib/ntt/state";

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
export function configEdits(desired: DesiredChain, state: ChainState, changes: Change[], known: Known): ConfigEdit[] {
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

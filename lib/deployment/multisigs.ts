import type { Multisig } from "@/lib/audit/find-anchors";
import { ownerOf } from "@/lib/owners";
import { namedMultisigs } from "@/lib/owners/squads/accounts";
import type { Address } from "@/lib/ntt/address";
import type { DesiredChain } from "@/lib/ntt/deployment";
import { platformFor } from "@/lib/platforms";
import { readCompared } from "@/lib/platforms/compared";
import type { Connection } from "@/lib/rpc/connection";

const distinct = <T>(items: (T | undefined)[]): T[] => [...new Set(items)].filter((item) => item !== undefined);

/**
 * The multisigs that control a manager now, and those that any version of its config has named.
 * `versions` all name the same manager, oldest first.
 */
export async function multisigsOf(connection: Connection, versions: DesiredChain[]): Promise<Multisig[]> {
  const latest = versions.at(-1);
  if (latest === undefined) return [];
  const multisigs = distinct(versions.flatMap((version) => version.multisigs));
  const holders = distinct<Address>(
    versions.flatMap(({ owner, pauser, wormhole, accounts = [] }) => [owner, pauser, wormhole?.pauser, ...accounts]),
  );
  const desired = { ...latest, multisigs, accounts: holders };
  const platform = await platformFor(connection.chain);
  // Read the former holders first, so that none of their nonces comes from a later block than the reading.
  const former = await Promise.all(holders.map((address) => platform.inspect(connection, { address, desired })));
  const state = await readCompared(connection, { desired });
  const controllers = [...former.map(({ controller }) => controller), ...Object.values(state.controllers)];

  const named = await namedMultisigs(connection, multisigs);
  const found = new Map<Address, Multisig>(named.map((each) => [each.address, { ...each, block: state.block }]));
  for (const controller of controllers) {
    const { multisig } = ownerOf(controller);
    if (multisig) found.set(multisig.address, { ...multisig, kind: controller.kind, block: state.block });
  }
  return [...found.values()];
}

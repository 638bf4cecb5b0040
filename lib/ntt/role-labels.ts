import type { Address } from "./address";
import { entriesOf, type Readings } from "./state";

/** Names for a deployment's own addresses, from the roles that the chains give them. */
export function roleLabels(readings: Readings): Record<Address, string> {
  const holders = new Map<Address, { role: string; chains: string[] }>();
  for (const [chain, reading] of entriesOf(readings)) {
    if (reading.read !== "ok") continue;
    const { manager, token, owner, pauser, transceivers } = reading.state;
    const roles: [Address | null, string][] = [
      [manager, "manager"],
      ...transceivers.map(({ emitter }): [Address, string] => [emitter, "transceiver"]),
      [token.address, "token"],
      [owner, "owner"],
      [pauser, "pauser"],
    ];
    for (const [address, role] of roles) {
      if (address === null) continue;
      const known = holders.get(address) ?? { role, chains: [] };
      if (known.role === role) holders.set(address, { role, chains: [...known.chains, chain] });
    }
  }
  // One address often serves several EVM chains, and then no single chain's name is right.
  const name = ({ role, chains }: { role: string; chains: string[] }): string =>
    chains.length === 1 ? `${chains.join()} ${role}` : role.replace(/^./, (first) => first.toUpperCase());
  return Object.fromEntries([...holders].map(([address, holder]) => [address, name(holder)]));
}

import { concatBytes } from "@noble/hashes/utils";
import { PERMISSIONS, type Permission } from "@/lib/owners/roster";
import type { Address } from "@/lib/ntt/address";
import type { Call, SolanaCall } from "@/lib/ntt/call";
import { addressBytes, fromHex, readerOf, toHex, uintBytes } from "./bytes";

/** The actions of a Squads config transaction that concern who signs. */
export type MemberAction =
  | { type: "add"; member: Address; permissions: Permission[] }
  | { type: "remove"; member: Address }
  | { type: "threshold"; threshold: number };

const TAGS = ["add", "remove", "threshold"] as const;
const SUFFIX = "#config";

/**
 * A config transaction makes no calls: Squads applies its actions itself. They are carried as one call to this
 * placeholder, which never equals a real address, so that no vault transaction can pass for one.
 */
export const configTarget = (multisig: Address): Address => `${multisig}${SUFFIX}`;

/** The multisig whose config a call changes. Null for a real call. */
export function configuredBy(call: Call): Address | null {
  return call.platform === "solana" && call.program.endsWith(SUFFIX) ? call.program.slice(0, -SUFFIX.length) : null;
}

function bytesOf(action: MemberAction): Uint8Array[] {
  const tag = uintBytes(TAGS.indexOf(action.type), 1);
  if (action.type === "threshold") return [tag, uintBytes(action.threshold, 2)];
  if (action.type === "remove") return [tag, addressBytes(action.member)];
  const mask = action.permissions.reduce((bits, permission) => bits | (1 << PERMISSIONS.indexOf(permission)), 0);
  return [tag, addressBytes(action.member), uintBytes(mask, 1)];
}

/** Its data is the list of actions, as `config_transaction_create` takes it. */
export function configCall(multisig: Address, actions: MemberAction[]): SolanaCall {
  const data = toHex(concatBytes(uintBytes(actions.length, 4), ...actions.flatMap(bytesOf)));
  return { platform: "solana", program: configTarget(multisig), accounts: [], data };
}

/** Null unless the data is exactly a list of such actions, and of at least one. */
export function memberActions({ data }: Pick<SolanaCall, "data">): MemberAction[] | null {
  try {
    const reader = readerOf(fromHex(data), 0);
    const actions: MemberAction[] = [];
    for (let left = reader.uint(4); left > 0; left--) {
      const type = TAGS[reader.uint(1)];
      if (type === undefined) return null;
      if (type === "threshold") actions.push({ type, threshold: reader.uint(2) });
      else if (type === "remove") actions.push({ type, member: reader.address() });
      else {
        const [member, mask] = [reader.address(), reader.uint(1)];
        actions.push({ type, member, permissions: PERMISSIONS.filter((_, bit) => mask & (1 << bit)) });
      }
    }
    return actions.length > 0 && configCall("", actions).data === data.toLowerCase() ? actions : null;
  } catch {
    return null;
  }
}

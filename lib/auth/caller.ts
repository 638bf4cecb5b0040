import type { Actor } from "@/lib/audit/entry";
import type { Address } from "@/lib/ntt/address";
import type { PlatformName } from "@/lib/ntt/chains";

// Pure, so that components can import it too.

export const ROLES = ["viewer", "proposer", "responder", "admin"] as const;
export type Role = (typeof ROLES)[number];

export const SCOPES = ["read", "propose", "pause"] as const;
export type Scope = (typeof SCOPES)[number];

export interface Wallet {
  platform: PlatformName;
  address: Address;
  /** The EIP-155 id of the one chain on which a contract wallet signs in. */
  chainId?: number;
}

export interface Member {
  id: string;
  name: string;
  roles: Role[];
  wallets: Wallet[];
}

export interface MemberCaller extends Member {
  type: "member";
  /** The wallet that signed in. */
  address: Address;
}

export interface TokenCaller {
  type: "api-token";
  id: string;
  name: string;
  scopes: Scope[];
}

export type Caller = MemberCaller | TokenCaller;

/** The credentials that identify a request's sender. */
export interface Credentials {
  type: "session" | "api-token";
  secret: string;
}

/** Any role may view, and an admin may do everything. An API token has scopes instead, and so holds no role. */
export function can(caller: Pick<Member, "roles"> | TokenCaller | null, role: Role): boolean {
  if (caller === null || !("roles" in caller)) return false;
  return caller.roles.some((held) => held === role || held === "admin" || role === "viewer");
}

/** A token that may propose may also read, since it must follow what it proposed. */
export function hasScope({ scopes }: TokenCaller, scope: Scope): boolean {
  return scopes.some((held) => held === scope || (held === "propose" && scope === "read"));
}

/** The caller as the audit log names them. */
export function actorOf(caller: Caller): Actor {
  const { id, name } = caller;
  return caller.type === "member"
    ? { type: "member", id, name, address: caller.address }
    : { type: "api-token", id, name };
}

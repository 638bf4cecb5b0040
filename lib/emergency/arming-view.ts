import type { SafeController } from "@/lib/authorities/safe/kind";
import type { SquadsController } from "@/lib/authorities/squads/kind";
import type { Address, Hex } from "@/lib/ntt/address";
import { evmChainId, type Chain, type Network } from "@/lib/ntt/chains";
import { revocationOf } from "./arming";
import { onChain } from "./drill";
import { armingSet, sameTerms } from "./evm/safe-pause";
import type { Readiness } from "./readiness";
import { armingSafe, owningVault } from "./routes";
import type { QueuedPause } from "./solana/queue";
import { isGoverned, type Post, type Standby } from "./standby";
import type { SafePauseTerms } from "./target";
import { chainReadiness } from "./view";

// What pages are given. It names who has signed, and never holds a signature.

export interface ArmingToken {
  token: string;
  name: string;
  manager: Address;
  readiness: Readiness;
  /** Whether there is anything to disarm. */
  armed: boolean;
  toRevoke: string[];
}

interface Place {
  network: Network;
  chain: Chain;
}

export interface SafeArming extends Place {
  kind: "safe";
  chainId: number;
  role: "pauser" | "owner";
  safe: SafeController;
  tokens: ArmingToken[];
  pauses: { token: string; terms: SafePauseTerms; signers: Address[] }[];
}

export interface SquadsArming extends Place {
  kind: "squads";
  vault: SquadsController;
  tokens: [ArmingToken];
  queued: QueuedPause[];
}

export interface NoArming extends Place {
  kind: "none";
  tokens: [ArmingToken];
  why: string;
}

export type Arming = SafeArming | SquadsArming | NoArming;

function tokenOf(post: Post): ArmingToken {
  const { token, name, manager, safePauses, drill } = post;
  const armed = safePauses.length > 0 || (drill !== null && drill.verdict !== "unarmed");
  return { token, name, manager, readiness: chainReadiness(post), armed, toRevoke: revocationOf(post) };
}

/** What the owners of a post's Safe must sign, for every token that shares it. By default, from its current nonce. */
export function safeArming({ posts }: Standby, post: Post, from?: number): SafeArming | null {
  const { network, chain } = post;
  const address = armingSafe(post.state)?.signer.address;
  const sharing = onChain(posts, post).flatMap((other) => {
    const holder = armingSafe(other.state);
    return holder !== null && holder.signer.address === address ? [{ post: other, holder }] : [];
  });
  const newest = [...sharing].sort((a, b) => b.post.readAt - a.post.readAt)[0]?.holder;
  if (newest === undefined) return null;
  const safe = newest.signer;
  const set = armingSet(
    { safe: safe.address as Hex, version: safe.version, nonce: Math.max(from ?? 0, safe.nonce) },
    sharing.map(({ post: { manager }, holder: { via } }) => ({ manager: manager as Hex, via })),
  );
  const pauses = set.map((terms) => {
    const own = sharing.find((item) => item.post.manager === terms.manager)?.post ?? post;
    const signatures = own.safePauses.find((pause) => sameTerms(pause, terms))?.signatures ?? [];
    const signers = signatures.map(({ signer }) => signer).filter((signer) => safe.owners.includes(signer));
    return { token: own.token, terms, signers };
  });
  const role = sharing.some(({ holder }) => holder.role === "owner") ? "owner" : "pauser";
  const tokens = sharing.map((item) => tokenOf(item.post));
  return { kind: "safe", network, chain, chainId: evmChainId(network, chain), role, safe, tokens, pauses };
}

function whyNot(post: Post): string {
  if (!isGoverned(post)) return `${post.chain} is not managed here. Agree how to pause it with its own tools.`;
  if (post.state === null) return "It has not been read yet, so its owner and pauser are not known.";
  return "Only a Safe or a Squads vault can be armed, and none holds the pauser or owner role directly.";
}

/** One entry for each Safe, each Squads vault, and each chain that cannot be armed. */
export function armingView(standby: Standby): Arming[] {
  return standby.posts.flatMap((post): Arming[] => {
    const safe = safeArming(standby, post);
    if (safe !== null) return safe.tokens[0]?.token === post.token ? [safe] : [];
    const { network, chain, drill } = post;
    const vault = owningVault(post.state);
    const tokens: [ArmingToken] = [tokenOf(post)];
    if (vault === null) return [{ kind: "none", network, chain, tokens, why: whyNot(post) }];
    return [{ kind: "squads", network, chain, vault, tokens, queued: drill?.queued ?? [] }];
  });
}

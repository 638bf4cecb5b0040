import { tokenOf, type ArmingToken } from "@/lib/pause/arming-token";
import { onChain } from "@/lib/pause/drill";
import type { PauseTarget, PauseSnapshot } from "@/lib/pause/snapshot";
import type { Address, Hex } from "@/lib/ntt/address";
import { evmChainId } from "@/lib/ntt/chains";
import type { Leg } from "@/lib/proposals/types";
import type { SafeController } from "../kind";
import { armingSafe, armingSet, sameTerms, type SafePauseTerms } from "../pause";
import { safeAt } from "./owners-at";

export interface SafeArming extends Pick<PauseTarget, "network" | "chain"> {
  kind: "safe";
  chainId: number;
  role: "pauser" | "owner";
  safe: SafeController;
  tokens: ArmingToken[];
  pauses: { token: string; terms: SafePauseTerms; signers: Address[] }[];
}

/**
 * What a pause target's Safe owners must sign, for every token that shares it. By default, from its current nonce.
 * For a later one, `legs` are those that may change its owners before then.
 */
export function safeArming(
  { targets }: PauseSnapshot,
  target: PauseTarget,
  from?: { nonce: number; legs: Leg[] },
): SafeArming | null {
  const { network, chain } = target;
  const address = armingSafe(target.state)?.signer.address;
  const sharing = onChain(targets, target).flatMap((other) => {
    const holder = armingSafe(other.state);
    return holder !== null && holder.signer.address === address ? [{ target: other, holder }] : [];
  });
  const newest = [...sharing].sort((a, b) => b.target.readAt - a.target.readAt)[0]?.holder;
  if (newest === undefined || target.state === null) return null;
  const safe = from ? safeAt(target.state, newest.signer, from) : newest.signer;
  const set = armingSet(
    { safe: safe.address as Hex, version: safe.version, nonce: Math.max(from?.nonce ?? 0, safe.nonce) },
    sharing.map(({ target: { manager }, holder: { via } }) => ({ manager: manager as Hex, via })),
  );
  const pauses = set.map((terms) => {
    const own = sharing.find((item) => item.target.manager === terms.manager)?.target ?? target;
    const signatures = own.safePauses.find((pause) => sameTerms(pause, terms))?.signatures ?? [];
    const signers = signatures.map(({ signer }) => signer).filter((signer) => safe.owners.includes(signer));
    return { token: own.token, terms, signers };
  });
  const role = sharing.some(({ holder }) => holder.role === "owner") ? "owner" : "pauser";
  const tokens = sharing.map((item) => tokenOf(item.target));
  return { kind: "safe", network, chain, chainId: evmChainId(network, chain), role, safe, tokens, pauses };
}

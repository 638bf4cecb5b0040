import type { Address, Hex } from "@/lib/ntt/address";
import { evmChainId, type Network } from "@/lib/ntt/chains";
import { isPause } from "@/lib/ntt/plan";
import { stateOf } from "@/lib/ntt/state";
import { nonceOf } from "@/lib/owners/codecs";
import { safeAt } from "@/lib/owners/safe/arming/owners-at";
import { pauseRequest } from "@/lib/owners/safe/arming/request";
import { lacksSignatures, type Collected } from "@/lib/owners/safe/arming/unarmed";
import { safeHashes } from "@/lib/owners/safe/hashes";
import { armingSafe, pausePayload, type SafePauseTerms } from "@/lib/owners/safe/pause";
import type { Leg } from "@/lib/proposals/types";
import { checkAndSign } from "@/lib/transactions/sign";
import type { Checked } from "./check";
import type { Account } from "./keys";
import type { Advice, Session } from "./session";

/** The armed pause that replaces the one whose nonce a proposal uses. */
export interface NextPause extends Collected {
  network: Network;
  terms: SafePauseTerms;
  /** Null where other tokens share the Safe: the signer's file cannot vouch for their managers. */
  token: string | null;
  pauses: [{ signers: Address[] }];
}

/** The console says only where a pause is wanted, and who has signed. Its bytes come from the signer's own reading. */
export function nextPauses({ decoded, readings }: Checked, { arming }: Advice): NextPause[] {
  return [...new Set(decoded.map(({ chain }) => chain))].flatMap((chain) => {
    const state = stateOf(readings, chain);
    const holder = armingSafe(state);
    const pauses = arming.find((wanted) => wanted.chain === chain)?.pauses ?? [];
    const [first] = pauses;
    if (state === null || holder === null || first === undefined) return [];
    const { address, version } = holder.signer;
    const usesNonce = (leg: Leg): boolean =>
      leg.chain === chain && leg.payload.address === address && !leg.progress.error && !leg.changes.some(isPause);
    const nonces = decoded.filter(usesNonce).flatMap(({ payload }) => nonceOf(payload) ?? []);
    if (nonces.length === 0) return [];
    const nonce = Math.max(...nonces) + 1;
    const safe = safeAt(state, holder.signer, { nonce, legs: decoded });
    const { network, manager } = state;
    const terms = { safe: address as Hex, version, manager: manager as Hex, via: holder.via, nonce, mayFail: false };
    const signers = safe.owners.filter((owner) => pauses.every((pause) => pause.signers.includes(owner)));
    return [{ network, chain, safe, terms, token: pauses.length === 1 ? first.token : null, pauses: [{ signers }] }];
  });
}

export const waitsFor = (next: NextPause, address: Address): boolean =>
  lacksSignatures(next) && next.safe.owners.includes(address) && !next.pauses[0].signers.includes(address);

export function pauseRows({ network, chain, terms }: NextPause): Record<string, string> {
  const payload = pausePayload(terms, evmChainId(network, chain));
  const { domainHash, messageHash } = safeHashes(payload);
  return {
    From: terms.safe,
    "Call to": payload.transaction.to,
    "Domain hash": domainHash,
    "Message hash": messageHash,
  };
}

export function pauseStanding(pause: NextPause): string {
  const { chain, pauses, safe, token } = pause;
  const shared =
    token === null && lacksSignatures(pause) ? " Other tokens share its Safe, so sign it in the console." : "";
  return `${chain}, next armed pause: ${pauses[0].signers.length} of ${safe.threshold} signatures.${shared}`;
}

export async function signPause(session: Session, pause: NextPause, { signer, address }: Account): Promise<void> {
  const { network, chain, terms, token } = pause;
  const request = pauseRequest(terms, evmChainId(network, chain), address);
  const signature = await checkAndSign(signer, { network, chain, address, request, check: () => [] });
  await session.arm(chain, { token, nonce: terms.nonce, mayFail: terms.mayFail, signature });
}

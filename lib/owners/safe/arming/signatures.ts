import { appendAudit, type Actor } from "@/lib/audit";
import { actorOfWallet } from "@/lib/auth/wallet-actor";
import { lock, type Tx } from "@/lib/db";
import { onChain } from "@/lib/pause/drill";
import { runDrills } from "@/lib/pause/drills";
import { nameOf, targetOf, signaturesIn, type PauseTarget, type ArmedPauses } from "@/lib/pause/armed-pauses";
import type { Hex } from "@/lib/ntt/address";
import { evmChainId } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { SafePause } from "@/lib/platforms/pause/target";
import { activeSignerLegs } from "@/lib/proposals/signer-legs";
import type { Leg } from "@/lib/proposals/types";
import { seal } from "@/lib/runtime/secrets";
import { safeHashes } from "../hashes";
import { pausePayload, armingSafe } from "../pause";
import { verifySafeSignature } from "../signatures";
import { safeAt } from "./owners-at";

/** The furthest nonce that may be armed. A signature for a distant one could not be revoked by using nonces up. */
const MOST_NONCES_AHEAD = 200;

export interface PauseSignature {
  token: string;
  nonce: number;
  mayFail: boolean;
  signature: string;
}

async function verified(target: PauseTarget, entry: PauseSignature, legs: Leg[]): Promise<SafePause> {
  const { nonce, mayFail, signature: data } = entry;
  const holder = armingSafe(target.state);
  if (holder === null || target.state === null)
    throw new UserError(`No Safe can pause ${nameOf(target)}, as last read.`, "conflict");
  const { address, version, owners, nonce: current } = holder.signer;
  if (nonce < current || nonce > current + MOST_NONCES_AHEAD) {
    const message = `The Safe is at nonce ${current}, so a pause cannot be armed for ${nonce}. Reload, and sign again.`;
    throw new UserError([{ path: "nonce", message }], "conflict");
  }
  const terms = { safe: address as Hex, version, manager: target.manager as Hex, via: holder.via, nonce, mayFail };
  const payload = pausePayload(terms, evmChainId(target.network, target.chain));
  // A key that an open proposal brings in may sign for the nonces after that one. It counts once it is an owner.
  const later = safeAt(target.state, holder.signer, { nonce, legs }).owners;
  return { ...terms, signatures: [await verifySafeSignature(payload, { data, owners: [...owners, ...later] })] };
}

/** Adds a pause's signatures to those stored, and gives its hash if any is new. */
async function store(tx: Tx, { network, chain }: PauseTarget, pause: SafePause): Promise<Hex | null> {
  const { signatures: given, ...terms } = pause;
  const { safeTxHash } = safeHashes(pausePayload(terms, evmChainId(network, chain)));
  const where = { network_chain_safeTxHash: { network, chain, safeTxHash } };
  const row = await tx.armedPause.findUnique({ where });
  const held = row === null ? [] : signaturesIn(row.sealedSignatures);
  const added = given.filter(({ signer }) => !held.some((signature) => signature.signer === signer));
  if (added.length === 0) return null;
  const update = { ...terms, sealedSignatures: seal(JSON.stringify([...held, ...added])) };
  await tx.armedPause.upsert({ where, create: { network, chain, safeTxHash, ...update }, update });
  return safeTxHash;
}

/** Stores Safe owners' signatures of pauses on one chain, sealed, and drills what they arm. */
export async function addPauseSignatures(
  pauses: ArmedPauses,
  { chain, signatures, actor }: { chain: string; signatures: PauseSignature[]; actor: Actor },
): Promise<void> {
  const legs = await activeSignerLegs(pauses.db);
  const snapshot = await pauses.refresh();
  const signed = await Promise.all(
    signatures.map(async (entry) => {
      const target = targetOf(snapshot, { token: entry.token, chain });
      return { target, pause: await verified(target, entry, legs) };
    }),
  );
  const targets = [...new Set(signed.map(({ target }) => target))];
  await pauses.db.$transaction(async (tx) => {
    await lock(tx, "armed-pauses");
    for (const target of targets) {
      const { network, token, manager } = target;
      const transactions = [];
      for (const { pause } of signed.filter((item) => item.target === target)) {
        const safeTxHash = await store(tx, target, pause);
        const { safe, nonce } = pause;
        if (safeTxHash) transactions.push({ safe, nonce, safeTxHash, signer: pause.signatures[0]?.signer });
      }
      const holder = armingSafe(target.state)?.signer;
      if (transactions.length === 0 || holder === undefined) continue;
      const dead = { network, chain, manager, safe: holder.address, nonce: { lt: holder.nonce } };
      await tx.armedPause.deleteMany({ where: dead });
      const summary = `Signed an armed pause of ${nameOf(target)}`;
      for (const signer of new Set(transactions.flatMap(({ signer }) => signer ?? []))) {
        const details = { transactions: transactions.filter((item) => item.signer === signer), submittedBy: actor };
        const entry = { kind: "emergency.signed", token, chain, summary, details };
        await appendAudit(tx, { ...entry, actor: await actorOfWallet(tx, signer) });
      }
    }
  });
  await runDrills(pauses, (other) => onChain(targets, other).length > 0);
}

/** How to revoke a chain's armed signatures, including any copies of them. */
export function revocationOf({ safePauses, state }: PauseTarget): string[] {
  const lastNonces = new Map(safePauses.map(({ safe, nonce }) => [safe, nonce]));
  return [...lastNonces].flatMap(([safe, nonce]) => {
    const controller = state?.controllers[safe];
    if (controller?.kind === "safe" && controller.nonce > nonce) return [];
    return `Copies in pause kits and backups work until the Safe ${safe} has used nonce ${nonce}.`;
  });
}

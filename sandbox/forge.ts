import { randomBytes } from "node:crypto";
import { toUniversal, type Address, type Hex } from "@/lib/ntt/address";
import { toHex } from "@/lib/ntt/hex";
import { publishedBytes } from "@/lib/ntt/transfers/message";
import { signMessage } from "./evm/guardian";
import { sandboxSigner } from "./signers";
import type { SandboxChain } from "./types";

export const forger = sandboxSigner("Forger");

export interface Forgery {
  from: SandboxChain;
  to: SandboxChain;
  /** In whole tokens. */
  whole: bigint;
  /** By default, one that no transfer has. */
  messageId?: Hex;
  sender?: Address;
  recipient?: Address;
}

/** A VAA for a transfer that its source never sent, as a broken guardian set would sign it. */
export function forgeVaa({ from, to, whole, messageId, sender, recipient }: Forgery): Promise<Hex> {
  const decimals = Math.min(8, from.decimals, to.decimals);
  const own = ({ chain }: SandboxChain): Address => (chain === "Solana" ? forger.solana : forger.evm).address;
  const payload = publishedBytes({
    ...{ sourceManager: toUniversal(from.manager), destinationManager: toUniversal(to.manager) },
    messageId: messageId ?? toUniversal(toHex(randomBytes(7))),
    ...{ sender: toUniversal(sender ?? own(from)), recipient: toUniversal(recipient ?? own(to)) },
    ...{ sourceToken: toUniversal(from.token), to: to.chain },
    amount: { units: whole * 10n ** BigInt(decimals), decimals },
  });
  return signMessage({
    ...{ timestamp: Math.floor(Date.now() / 1000), nonce: 0, consistencyLevel: 1 },
    ...{ emitterChain: from.chain, emitter: toUniversal(from.emitter) },
    sequence: BigInt(toHex(randomBytes(7))),
    payload: toHex(payload),
  });
}

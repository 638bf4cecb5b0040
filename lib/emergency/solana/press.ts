import { base58, base64 } from "@scure/base";
import { Keypair } from "@solana/web3.js";
import { buildTransaction } from "@/lib/authorities/wallet/solana-transaction";
import type { Address } from "@/lib/ntt/address";
import { isUserError } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";
import { fromHex } from "@/lib/platforms/solana/bytes";
import { latestBlockhash, sendTransaction, signatureStatuses } from "@/lib/platforms/solana/client";
import { maxUnitPrice } from "@/lib/runtime/priority-fee";
import type { Link } from "../link";
import { wouldFail } from "../obstacles";
import type { Press } from "../pauser";
import { isKey, type Sender } from "../senders";
import type { Progress, Target } from "../target";
import { look, lowOnSol, stands, vetted } from "./look";

/** A busy leader drops transactions. Of two that land, the second fails for the price of its fee. */
const STUCK_MS = 2_000;
export const PAUSE_UNITS = 200_000;
/** In micro-lamports a unit: 0.00005 SOL in all. It doubles with each attempt. */
const FIRST_UNIT_PRICE = 250_000;

interface Attempts {
  signatures: string[];
  at: number;
  progress: Progress | null;
}

async function landed(connection: Connection, signatures: string[]): Promise<string | null> {
  const recent = signatures.slice(-100);
  const statuses = recent.length === 0 ? [] : await signatureStatuses(connection, recent).catch(() => []);
  return recent.find((_, i) => statuses[i] && !statuses[i].err) ?? null;
}

export function solanaPress({ stuckMs = STUCK_MS }: { stuckMs?: number }): Press {
  const memory = new Map<Address, Attempts>();
  function attemptsAt(manager: Address): Attempts {
    const attempts = memory.get(manager) ?? { signatures: [], at: 0, progress: null };
    memory.set(manager, attempts);
    return attempts;
  }

  async function advance(link: Link, target: Target, sender: Sender): Promise<Progress> {
    const { connection } = link;
    const attempts = attemptsAt(target.manager);
    const [seen, { blockhash }] = await Promise.all([
      look(connection, target, isKey(sender) ? sender.address : null),
      latestBlockhash(connection),
    ]);
    if (seen.paused) return { phase: "paused", transactionId: await landed(connection, attempts.signatures) };
    const { standing, balance } = seen;
    if (!stands(standing)) return { phase: "blocked", obstacle: standing };
    const key = vetted(sender, standing.multisig);
    if (!isKey(key)) return { phase: "needs-wallet", obstacle: key };
    if (attempts.progress && Date.now() - attempts.at < stuckMs) return attempts.progress;

    const attempt = attempts.signatures.length + 1;
    const unitPrice = Math.min(maxUnitPrice(), FIRST_UNIT_PRICE * 2 ** (attempt - 1));
    const calls = standing.calls(key.address);
    const transaction = buildTransaction({ payer: key.address, calls, blockhash, units: PAUSE_UNITS, unitPrice });
    transaction.sign([Keypair.fromSeed(fromHex(key.secret))]);
    const transactionId = base58.encode(transaction.signatures[0] ?? new Uint8Array());
    // Noted before it goes, since the node may take it and its answer be lost.
    attempts.signatures.push(transactionId);
    try {
      await link.broadcast((each) => sendTransaction(each, base64.encode(transaction.serialize())));
    } catch (error) {
      if (!isUserError(error)) throw error;
      if (/\((BlockhashNotFound|AlreadyProcessed)\)/.test(error.message)) return { phase: "sending" };
      return /\((AccountNotFound|InsufficientFundsFor\w+)\)/.test(error.message)
        ? { phase: "needs-wallet", obstacle: lowOnSol(key.address, balance) }
        : { phase: "blocked", obstacle: wouldFail(error.message) };
    }
    attempts.at = Date.now();
    attempts.progress = { phase: "sent", transactionId, attempt };
    return attempts.progress;
  }

  return {
    renew: () => undefined,
    follow: (manager, signature) => void attemptsAt(manager).signatures.push(signature),
    async step(link, { targets, wanted, sender }) {
      const entries = targets
        .filter(({ manager }) => wanted.includes(manager))
        .map(async (target) => [target.manager, await advance(link, target, sender)] as const);
      return new Map(await Promise.all(entries));
    },
  };
}

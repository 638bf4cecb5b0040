import { keccak256 } from "viem";
import { signTransaction } from "viem/accounts";
import { execCall } from "@/lib/authorities/safe/exec-call";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { evmChainId } from "@/lib/ntt/chains";
import { isRpcError, type Connection } from "@/lib/rpc/connection";
import type { Link } from "../link";
import { noManager, scrubbed, wouldFail } from "../obstacles";
import type { Press } from "../pauser";
import { isKey, tooPowerful, type Sender, type SenderKey } from "../senders";
import type { Progress, SafePause } from "../target";
import { bidFor, estimate, gasFor, lowOnGas, type Bid } from "./fees";
import { involved, optional, readFacts, readFunds, type Facts, type Funds } from "./look";
import { planPauses, reaches, whyUnplanned } from "./plan";
import { bundle, pausePayload } from "./safe-pause";

/** About one Ethereum block. */
const STUCK_MS = 12_000;
/** The same bytes are mined this often without effect before the press stops paying for them. */
const MOST_MINED = 2;
/** The node holds this transaction or a rival already, has mined one, or wants a higher fee: time or a raise mends each. */
const CONTESTED = /already|known|underpriced|nonce (is )?too low|oldnonce|base ?fee|fee.*too low|replacement/i;

export function execOf({ network, chain }: Connection, pause: SafePause): EvmCall {
  return execCall(pausePayload(pause, evmChainId(network, chain)), pause.signatures);
}

/** The sender, unless it signs for the owner of any of these managers. */
export function vetted(sender: Sender, { managers }: Facts): Sender {
  if (!isKey(sender)) return sender;
  const signs = [...managers.values()].some(({ ownerSigners }) => ownerSigners.includes(sender.address));
  return signs ? tooPowerful("evm", sender.address) : sender;
}

interface Sent {
  hash: Hex;
  managers: Address[];
  data: Hex | null;
  mined: "success" | "reverted" | null;
}

interface Pending {
  nonce: number;
  data: Hex;
  bid: Bid;
  at: number;
  progress: Progress;
}

export function evmPress({ stuckMs = STUCK_MS }: { stuckMs?: number }): Press {
  let sent: Sent[] = [];
  let pending: Pending | null = null;
  /** The execution to estimate. It is a guess at first, as there is no round trip to spare for the plan. */
  let sample: SafePause | undefined;
  let attempt = 0;

  async function readReceipts({ rpc }: Connection): Promise<void> {
    const open = sent.filter(({ mined }) => mined === null).slice(-20);
    await Promise.all(
      open.map(async (entry) => {
        const receipt = await optional(rpc.request<{ status: Hex } | null>("eth_getTransactionReceipt", [entry.hash]));
        if (receipt) entry.mined = receipt.status === "0x1" ? "success" : "reverted";
      }),
    );
  }

  async function send(link: Link, key: SenderKey, steps: SafePause[], funds: Funds, gas: bigint): Promise<Progress> {
    const { connection } = link;
    const { network, chain } = connection;
    // One Safe's failure must not undo another's pause.
    const { to, data } = bundle(
      steps.map((step) => execOf(connection, step)),
      { allowFailure: true },
    );
    if (sent.filter((entry) => entry.data === data && entry.mined !== null).length >= MOST_MINED) {
      return { phase: "blocked", obstacle: wouldFail("It was mined, and the manager is still running.") };
    }
    const rival = pending?.nonce === funds.nonce ? pending : null;
    if (rival?.data === data && Date.now() - rival.at < stuckMs) return rival.progress;
    const bid = bidFor(funds, { gas, toBeat: rival?.bid ?? null });
    if (bid === null) return { phase: "needs-wallet", obstacle: lowOnGas(chain, key.address, funds, gas) };

    const fees =
      funds.baseFee === null ? { gasPrice: bid.max } : { maxFeePerGas: bid.max, maxPriorityFeePerGas: bid.tip };
    const transaction = { chainId: evmChainId(network, chain), nonce: funds.nonce, to, data, gas, ...fees };
    const raw = await signTransaction({ privateKey: key.secret, transaction });
    const hash = keccak256(raw);
    // Noted before it goes, since the node may take it and its answer be lost.
    if (!sent.some((entry) => entry.hash === hash)) {
      sent.push({ hash, managers: steps.map(({ manager }) => manager), data, mined: null });
    }
    let transactionId: Hex | null = hash;
    try {
      await link.broadcast(({ rpc }) => rpc.request("eth_sendRawTransaction", [raw]));
    } catch (error) {
      if (!isRpcError(error)) throw error;
      if (!CONTESTED.test(error.message)) {
        const message = `The node refused the sender key's transaction: ${scrubbed(error)}`;
        return { phase: "needs-wallet", obstacle: { code: "send-refused", message, fix: "Send it from a wallet." } };
      }
      if (!/already (known|imported)/i.test(error.message)) transactionId = null;
    }
    const progress: Progress = { phase: "sent", transactionId, attempt: ++attempt };
    pending = { nonce: funds.nonce, data, bid, at: Date.now(), progress };
    return progress;
  }

  return {
    renew() {
      sent = sent.map((entry) => (entry.mined === null ? entry : { ...entry, data: null }));
    },

    follow(manager, hash) {
      sent.push({ hash: hash as Hex, managers: [manager], data: null, mined: null });
    },

    async step(link, { sender, wanted, spare, targets: all }) {
      const { connection } = link;
      const targets = involved(all, wanted);
      sample ??= targets.flatMap(({ safePauses }) => safePauses).sort((a, b) => a.nonce - b.nonce)[0];
      const from = isKey(sender) ? sender.address : null;
      const [facts, funds, estimated] = await Promise.all([
        readFacts(connection, targets),
        from === null ? null : readFunds(connection, from),
        from === null || sample === undefined ? 0n : estimate(connection, from, execOf(connection, sample)),
        readReceipts(connection),
      ]);

      const steps = planPauses(facts, { targets, wanted, spare });
      sample = steps[0] ?? sample;
      const key = vetted(sender, facts);
      let sending: Progress = { phase: "sending" };
      if (!isKey(key)) sending = { phase: "needs-wallet", obstacle: key };
      else if (funds && steps.length > 0)
        sending = await send(link, key, steps, funds, gasFor(steps.length, estimated));

      const isPaused = (manager: Address): boolean => facts.managers.get(manager)?.paused === true;
      const ours = (manager: Address): Sent[] => sent.filter(({ managers }) => managers.includes(manager));
      const succeeded = (manager: Address): Sent | undefined =>
        ours(manager).findLast(({ mined }) => mined === "success");
      // The block may have come between the receipt's answer and the manager's.
      if (wanted.some((manager) => isPaused(manager) && ours(manager).length > 0 && !succeeded(manager))) {
        await readReceipts(connection).catch(() => undefined);
      }

      const progress = new Map<Address, Progress>();
      for (const target of targets) {
        const { manager, chain } = target;
        if (!wanted.includes(manager)) {
          if (!isPaused(manager) && reaches(steps, manager)) progress.set(manager, sending);
        } else if (isPaused(manager)) {
          progress.set(manager, { phase: "paused", transactionId: succeeded(manager)?.hash ?? null });
        } else if (reaches(steps, manager)) progress.set(manager, sending);
        else {
          const known = facts.managers.has(manager);
          const obstacle = known ? whyUnplanned(facts, targets, target) : noManager(chain, manager);
          progress.set(manager, { phase: "blocked", obstacle });
        }
      }
      return progress;
    },
  };
}

import { soloWallets, type Holder } from "@/lib/authorities/pausers";
import type { WalletRequest } from "@/lib/authorities/payload";
import { pauseCall } from "@/lib/authorities/safe/pause";
import { viaOf } from "@/lib/authorities/via";
import { solanaRequest } from "@/lib/authorities/wallet/solana-request";
import { signatureOf, submitSolanaTransaction } from "@/lib/authorities/wallet/submit";
import type { Address, Hex } from "@/lib/ntt/address";
import { evmChainId } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { connect } from "@/lib/rpc/connect";
import type { Connection } from "@/lib/rpc/connection";
import { broadcast, urgent } from "@/lib/rpc/urgent";
import { setPaused } from "@/lib/platforms/solana/calls";
import { onChain } from "./drill";
import { scrubbed } from "./obstacles";
import { governed, pauserFor } from "./pauser";
import { nameOf, type Post, type Standby } from "./posts";

/** Longer than a submitted transaction is waited for. */
const SUBMIT_MS = 35_000;

export function connectionOf({ overrides }: Standby, { network, chain }: Post): Connection {
  return connect({ network, chain, overrides: overrides[network] ?? {}, hedgeMs: 500 });
}

async function soloRequest(connection: Connection, post: Post, from: Address, holder: Holder): Promise<WalletRequest> {
  const { network, chain, manager } = post;
  if (governed(chain) === "solana") {
    return solanaRequest(connection, { payer: from, calls: [setPaused({ manager, sender: from }, true)] });
  }
  const chainId = evmChainId(network, chain);
  const pause = pauseCall({ manager: manager as Hex, via: viaOf(holder) });
  const call = holder.signer.alone?.call(pause, { from, chainId }) ?? pause;
  return { type: "evm-send", chainId, from: from as Hex, to: call.to, value: 0n, data: call.data };
}

/** What a responder's wallet must send to pause a chain that has been pressed: the armed pause, or else its own call. */
export async function walletRequest(
  standby: Standby,
  post: Post,
  { from, pressed }: { from: Address; pressed: Address[] },
): Promise<WalletRequest> {
  const connection = connectionOf(standby, post);
  const solo = soloWallets(post.state).find(({ address }) => address === from);
  const others = governed(post.chain) === "evm" ? pressed : [];
  const aim = { targets: onChain(standby.posts, post), spare: [], from };
  const pauser = await pauserFor(post.chain);
  let armed: WalletRequest | null = null;
  try {
    armed = await pauser.request(connection, { ...aim, wanted: [post.manager, ...others] });
  } catch (error) {
    // A wallet has an RPC of its own, so one that can pause alone does not need the console's.
    if (solo === undefined) throw new UserError(scrubbed(error), "unavailable");
  }
  if (solo !== undefined && (armed === null || post.drill?.verdict !== "ready")) {
    return soloRequest(connection, post, from, solo.holder);
  }
  if (armed !== null) return armed;
  throw new UserError(
    `${nameOf(post)} has no armed pause to send, or is paused already, and ${from} cannot pause it alone.`,
    "conflict",
  );
}

/** Takes an EVM transaction's hash, or a signed Solana transaction to broadcast. Only the chain says what it did. */
export async function walletSent(
  standby: Standby,
  post: Post,
  { result, follow }: { result: string; follow(transactionId: string): Promise<void> },
): Promise<void> {
  if (governed(post.chain) === "evm") {
    if (/^0x[0-9a-f]{64}$/i.test(result)) return follow(result.toLowerCase());
    throw new UserError([{ path: "result", message: "Give the transaction's hash: 0x and 64 hex digits." }]);
  }
  // The driver may read the pause back before the broadcast returns.
  await follow(signatureOf(result));
  const connections = urgent(connectionOf(standby, post), { signal: AbortSignal.timeout(SUBMIT_MS) });
  await broadcast(connections, (connection) => submitSolanaTransaction(connection, result));
}

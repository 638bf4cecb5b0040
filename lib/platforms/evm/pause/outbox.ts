import { keccak256 } from "viem";
import { signTransaction } from "viem/accounts";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { isRpcError, type Connection } from "@/lib/rpc/connection";
import { urlOf } from "@/lib/rpc/urgent";
import type { Key } from "@/lib/signers/signer";
import { bundle } from "../multicall";
import type { Bid } from "./fees";

/** An endpoint's response to a transaction. `failed` means that it gave no answer either way. */
export type Reply =
  { kind: "accepted" | "underpriced" | "nonce-used" } | { kind: "refused" | "failed"; error: unknown };

export interface Terms {
  chainId: number;
  nonce: number;
  /** The Safe executions that it makes. */
  calls: EvmCall[];
  gas: bigint;
  bid: Bid;
  legacy: boolean;
}

/** A transaction that the sender key has signed. */
export interface Signed extends Terms {
  raw: Hex;
  hash: Hex;
  /** The URL of the endpoint by whose answers it was made. */
  author: string;
  signedAt: number;
  /** When it was last broadcast. */
  at: number;
  attempt: number;
  /** Each endpoint's pending reply, by URL. */
  asked: Map<string, Promise<Reply>>;
  replies: Map<string, Reply>;
}

// The error messages of geth, Nethermind, Besu, Erigon, reth and anvil.
const REPLIES = [
  ["accepted", /already (known|imported|exists)|AlreadyKnown|\bknown transaction/i],
  ["nonce-used", /nonce (is )?too low|OldNonce|nonce has already been used/i],
  ["underpriced", /underpriced|replace|same nonce|base ?fee|(fee|price).*too ?low/i],
] as const;

export function replyTo(error: unknown): Reply {
  if (!isRpcError(error)) return { kind: "failed", error };
  const [kind] = REPLIES.find(([, pattern]) => pattern.test(error.message)) ?? [];
  return kind ? { kind } : { kind: "refused", error };
}

export async function sign(key: Key, terms: Terms): Promise<Pick<Signed, "raw" | "hash">> {
  const { chainId, nonce, calls, gas, bid, legacy } = terms;
  // One execution's failure must not undo another's pause.
  const { to, data } = bundle(calls, { chainId, allowFailure: true });
  const fees = legacy ? { gasPrice: bid.max } : { maxFeePerGas: bid.max, maxPriorityFeePerGas: bid.tip };
  const raw = await signTransaction({
    privateKey: key.secret,
    transaction: { chainId, nonce, to, data, gas, ...fees },
  });
  return { raw, hash: keccak256(raw) };
}

/** Sends a transaction to one endpoint, and keeps its reply. Never rejects. */
export function offer(signed: Signed, connection: Connection): Promise<Reply> {
  const url = urlOf(connection);
  const reply = connection.rpc
    .request("eth_sendRawTransaction", [signed.raw])
    .then((): Reply => ({ kind: "accepted" }), replyTo)
    .then((answer) => (signed.replies.set(url, answer), answer));
  signed.asked.set(url, reply);
  return reply;
}

export const isAccepted = ({ replies }: Signed): boolean =>
  [...replies.values()].some(({ kind }) => kind === "accepted");

import type { Address, Hex } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { evmClient } from "@/lib/platforms/evm/client";
import type { Connection } from "@/lib/platforms/rpc";
import type { Tracked } from "../authority";
import type { SafePayload, Signature } from "../payload";
import { safeAbi as abi } from "./abi";
import { approvedHashSignature } from "./exec-call";
import { safeHashes } from "./hashes";
import { recoverSignature } from "./signatures";

/** A Safe, and one payload's votes in it, all at one block. */
export interface SafeReading {
  block: number;
  nonce: number;
  threshold: number;
  owners: Address[];
  /** False once an upgrade has changed how the Safe hashes, so that no signature of the payload can count. */
  domainMatches: boolean;
  /** One for each current owner who has signed, or approved on chain. */
  votes: Signature[];
}

/** The latest block, from a node that is on the expected chain. */
export async function readHead({ rpc, chain }: Connection, chainId: number): Promise<number> {
  const [actual, block] = await Promise.all([rpc.request<Hex>("eth_chainId"), rpc.request<Hex>("eth_blockNumber")]);
  if (Number(actual) === chainId) return Number(block);
  throw new UserError(
    `The RPC for ${chain} is on chain id ${Number(actual)}, not ${chainId}. Correct its address.`,
    "unavailable",
  );
}

export async function readNonce(
  connection: Connection,
  { safe, block }: { safe: Hex; block: number },
): Promise<number> {
  const options = { address: safe, abi, functionName: "nonce", blockNumber: BigInt(block) } as const;
  return Number(await evmClient(connection).readContract(options));
}

/** Takes two round trips, or three in the very block in which an owner is added. */
export async function readSafe(
  connection: Connection,
  { payload, signatures }: Tracked<SafePayload>,
): Promise<SafeReading> {
  const client = evmClient(connection);
  const { address, chainId } = payload;
  const { domainHash, safeTxHash } = safeHashes(payload);
  const [head, guess] = await Promise.allSettled([
    readHead(connection, chainId),
    client.readContract({ address, abi, functionName: "getOwners" }),
  ]);
  if (head.status === "rejected") throw head.reason;
  const block = head.value;
  const likelyOwners = guess.status === "fulfilled" ? guess.value : [];

  const at = { address, abi, blockNumber: BigInt(block) };
  async function approvers(among: readonly Hex[]): Promise<Hex[]> {
    const flags = await Promise.all(
      among.map((owner) => client.readContract({ ...at, functionName: "approvedHashes", args: [owner, safeTxHash] })),
    );
    return among.filter((_, index) => flags[index] !== 0n);
  }
  const [nonce, threshold, owners, domain, approved] = await Promise.all([
    readNonce(connection, { safe: address, block }),
    client.readContract({ ...at, functionName: "getThreshold" }),
    client.readContract({ ...at, functionName: "getOwners" }),
    client.readContract({ ...at, functionName: "domainSeparator" }),
    approvers(likelyOwners),
  ]);
  approved.push(...(await approvers(owners.filter((owner) => !likelyOwners.includes(owner)))));

  // The stored signer is never trusted: only the bytes say who signed what.
  const signed = await Promise.all(signatures.map(({ data }) => recoverSignature(safeTxHash, data)));
  const candidates = [...signed, ...approved.map(approvedHashSignature)];
  const domainMatches = domain === domainHash;
  const votes = owners.flatMap((owner) => candidates.find((vote) => vote?.signer === owner) ?? []);
  return {
    block,
    nonce,
    threshold: Number(threshold),
    owners: [...owners],
    domainMatches,
    votes: domainMatches ? votes : [],
  };
}

export async function hasCode({ rpc }: Connection, address: Hex): Promise<boolean> {
  return (await rpc.request<Hex>("eth_getCode", [address, "latest"])).length > 2;
}

import { decodeFunctionResult, encodeFunctionData, numberToHex } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";
import type { SafePayload, Signature } from "../payload";
import type { Tracked } from "../progress";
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

interface At {
  safe: Hex;
  block: number | "latest";
}

/** Not through a viem client, which would bury the connection's own errors in a dump of the request. */
async function view({ rpc, chain }: Connection, { safe, block }: At, data: Hex): Promise<Hex> {
  const tag = block === "latest" ? block : numberToHex(block);
  const result = await rpc.request<Hex>("eth_call", [{ to: safe, data }, tag]);
  if (result.length > 2) return result;
  throw new UserError(`There is no Safe at ${safe} on ${chain}. Check the address, and the RPC.`, "unavailable");
}

export async function readNonce(connection: Connection, at: At): Promise<number> {
  return Number(await view(connection, at, encodeFunctionData({ abi, functionName: "nonce" })));
}

async function readOwners(connection: Connection, at: At): Promise<readonly Hex[]> {
  const getter = { abi, functionName: "getOwners" } as const;
  return decodeFunctionResult({ ...getter, data: await view(connection, at, encodeFunctionData(getter)) });
}

/** Takes two round trips, or three in the very block in which an owner is added. */
export async function readSafe(
  connection: Connection,
  { payload, signatures }: Tracked<SafePayload>,
): Promise<SafeReading> {
  const { address: safe, chainId } = payload;
  const { domainHash, safeTxHash } = safeHashes(payload);
  const [block, likelyOwners] = await Promise.all([
    readHead(connection, chainId),
    readOwners(connection, { safe, block: "latest" }).catch((): Hex[] => []),
  ]);

  const at = { safe, block };
  async function approvers(among: readonly Hex[]): Promise<Hex[]> {
    const flags = await Promise.all(
      among.map((owner) =>
        view(connection, at, encodeFunctionData({ abi, functionName: "approvedHashes", args: [owner, safeTxHash] })),
      ),
    );
    return among.filter((_, index) => Number(flags[index]) !== 0);
  }
  const [nonce, threshold, owners, domain, approved] = await Promise.all([
    readNonce(connection, at),
    view(connection, at, encodeFunctionData({ abi, functionName: "getThreshold" })),
    readOwners(connection, at),
    view(connection, at, encodeFunctionData({ abi, functionName: "domainSeparator" })),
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

import { numberToHex } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { readGetters } from "@/lib/platforms/evm/read/getters";
import type { Answers } from "@/lib/platforms/evm/read/transcript";
import type { Connection } from "@/lib/rpc/connection";
import type { SafePayload, Signature } from "../payload";
import type { Tracked } from "../progress";
import { approvedHashSignature } from "./exec-call";
import { safeHashes } from "./hashes";
import { recoverSignature } from "./signatures";
import { safeStateOf, type SafeState } from "./kind";

/** A Safe, and one payload's votes in it, all at one block. */
export interface SafeReading extends SafeState {
  block: number;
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
async function ask<T>({ rpc, chain }: Connection, { safe, block }: At, parse: (safe: Answers) => T | null): Promise<T> {
  const tag = block === "latest" ? block : numberToHex(block);
  const found = await readGetters(
    (at) => parse(at(safe)),
    (calls) => Promise.all(calls.map(({ to, data }) => rpc.request<Hex>("eth_call", [{ to, data }, tag]))),
  );
  if (found !== null) return found;
  throw new UserError(`There is no Safe at ${safe} on ${chain}. Check the address, and the RPC.`, "unavailable");
}

export async function readNonce(connection: Connection, at: At): Promise<number> {
  return Number(await ask(connection, at, (safe) => safe.word("nonce()")));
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
    ask(connection, { safe, block: "latest" }, (answers) => answers.addresses("getOwners()")).catch(
      (): Address[] => [],
    ),
  ]);

  const at = { safe, block };
  const approvers = (among: Address[]): Promise<Address[]> =>
    ask(connection, at, (answers) =>
      among.filter((owner) => answers.word("approvedHashes(address,bytes32)", owner, safeTxHash)),
    );
  const [state, domain, approved] = await Promise.all([
    ask(connection, at, safeStateOf),
    ask(connection, at, (answers) => answers.word("domainSeparator()")),
    approvers(likelyOwners),
  ]);
  const { owners } = state;
  approved.push(...(await approvers(owners.filter((owner) => !likelyOwners.includes(owner)))));

  // The stored signer is never trusted: only the bytes say who signed what.
  const signed = await Promise.all(signatures.map(({ data }) => recoverSignature(safeTxHash, data)));
  const candidates = [...signed, ...approved.map(approvedHashSignature)];
  const domainMatches = domain === BigInt(domainHash);
  const votes = owners.flatMap((owner) => candidates.find((vote) => vote?.signer === owner) ?? []);
  return { ...state, block, domainMatches, votes: domainMatches ? votes : [] };
}

export async function hasCode({ rpc }: Connection, address: Hex): Promise<boolean> {
  return (await rpc.request<Hex>("eth_getCode", [address, "latest"])).length > 2;
}

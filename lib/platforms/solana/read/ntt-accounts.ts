import type { Address, UniversalAddress } from "@/lib/ntt/address";
import type { ManagerPeer, Mode } from "@/lib/ntt/state";
import { pda } from "../addresses";
import { discriminator, readerOf, startsWith, toHex, type Reader } from "../bytes";
import type { MaybeAccount } from "../client";
import { ACCOUNT_SIZE } from "../codec/cost";

export const RATE_LIMIT_SECONDS = 86_400;

export interface Config {
  owner: Address;
  pendingOwner: Address | null;
  mint: Address;
  tokenProgram: Address;
  mode: Mode;
  chainId: number;
  threshold: number;
  /** The ids of the enabled transceivers, in order. */
  enabled: number[];
  paused: boolean;
  custody: Address;
}

export interface StoredLimit {
  limit: bigint;
  capacityAtLastUse: bigint;
  lastUse: number;
}

export interface Registration {
  id: number;
  transceiver: Address;
}

/** Reads one of a program's accounts, or gives null if it is not of that type. */
export type Parser<T> = (account: MaybeAccount, program: Address) => T | null;

/** `skip` passes over the bump that opens most accounts. */
function parser<T>(type: string, read: (reader: Reader) => T, skip = 1): Parser<T> {
  const prefix = discriminator("account", type);
  // Anyone can make an account exist at an address by sending lamports to it, so the owner decides.
  return (account, program) =>
    account?.owner === program && startsWith(account.data, prefix)
      ? read(readerOf(account.data, prefix.length + skip))
      : null;
}

export const parseConfig: Parser<Config> = parser("Config", (reader) => {
  const [owner, pendingOwner] = [reader.address(), reader.option(reader.address)];
  const [mint, tokenProgram] = [reader.address(), reader.address()];
  const mode = reader.bool() ? "burning" : "locking";
  const chainId = reader.uint(2);
  reader.uint(1); // The next transceiver id.
  const [threshold, bitmap] = [reader.uint(1), reader.bigint(16)];
  const enabled = [...Array(128).keys()].filter((id) => ((bitmap >> BigInt(id)) & 1n) === 1n);
  const [paused, custody] = [reader.bool(), reader.address()];
  return { owner, pendingOwner, mint, tokenProgram, mode, chainId, threshold, enabled, paused, custody };
});

const readLimit = (reader: Reader): StoredLimit => ({
  limit: reader.bigint(8),
  capacityAtLastUse: reader.bigint(8),
  lastUse: reader.uint(8),
});

export const parseOutboxLimit: Parser<StoredLimit> = parser("OutboxRateLimit", readLimit, 0);

/** A kind of account that a program keeps for each chain. `dataSize` is given where most of the chains have none. */
export interface PerChain<T> {
  at: typeof pda.peer;
  parse: Parser<T>;
  dataSize?: number;
}

export const INBOX_LIMITS: PerChain<StoredLimit> = { at: pda.inboxLimit, parse: parser("InboxRateLimit", readLimit) };

export const MANAGER_PEERS: Required<PerChain<ManagerPeer>> = {
  at: pda.peer,
  parse: parser("NttManagerPeer", (reader) => ({ address: toHex(reader.bytes(32)), decimals: reader.uint(1) })),
  dataSize: ACCOUNT_SIZE.peer,
};

export const TRANSCEIVER_PEERS: Required<PerChain<UniversalAddress>> = {
  at: pda.transceiverPeer,
  parse: parser("TransceiverPeer", (reader) => toHex(reader.bytes(32))),
  dataSize: ACCOUNT_SIZE.transceiverPeer,
};

export const parseRegistration: Parser<Registration> = parser("RegisteredTransceiver", (reader) => ({
  id: reader.uint(1),
  transceiver: reader.address(),
}));

/** What could pass at a time, by the program's own arithmetic. */
export function capacityAt({ limit, capacityAtLastUse, lastUse }: StoredLimit, time: number): bigint {
  const refilled = capacityAtLastUse + (BigInt(Math.max(time - lastUse, 0)) * limit) / BigInt(RATE_LIMIT_SECONDS);
  return refilled < limit ? refilled : limit;
}

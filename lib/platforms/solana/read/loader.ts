import type { Address } from "@/lib/ntt/address";
import type { Connection } from "@/lib/rpc/connection";
import { getAccounts, type SolanaAccount } from "../client";

/** The bytes read per account: enough for a 240-member Squads multisig, without a program's megabyte of code. */
const SLICE = { offset: 0, length: 8192 };

type Found = SolanaAccount | null;

/**
 * The accounts of one reading. Each is fetched once, and those asked for in the same turn of the event loop share
 * their requests. So code can ask for what it needs as it goes, and a good guess made early saves the round trip.
 */
export interface Loader {
  connection: Connection;
  load(address: Address): Promise<Found>;
  /** Whether an account has been asked for, or was given. */
  has(address: Address): boolean;
  /** Prefetches accounts that may be needed. A failure is reported only if one is then used. */
  guess(addresses: (Address | null | undefined)[]): void;
  /** Sends what has been asked for now, so that it travels with other requests of this tick. */
  flush(): void;
  /** The oldest slot of any answer so far. */
  slot(): number;
}

/** `given` accounts stand in for the chain's. */
export function createLoader(connection: Connection, given: ReadonlyMap<Address, Found> = new Map()): Loader {
  const known = new Map([...given].map(([address, account]) => [address, Promise.resolve(account)]));
  let waiting: { address: Address; resolve(account: Promise<Found>): void }[] = [];
  let oldest = Infinity;

  function flush(): void {
    if (waiting.length === 0) return;
    const batch = waiting;
    waiting = [];
    const addresses = batch.map(({ address }) => address);
    const answer = getAccounts(connection, addresses, SLICE).then(({ slot, accounts }) => {
      oldest = Math.min(oldest, slot);
      return accounts;
    });
    for (const [i, { resolve }] of batch.entries()) resolve(answer.then((accounts) => accounts[i] ?? null));
  }

  function load(address: Address): Promise<Found> {
    let account = known.get(address);
    if (account === undefined) {
      if (waiting.length === 0) setImmediate(flush);
      account = new Promise((resolve) => waiting.push({ address, resolve }));
      account.catch(() => undefined);
      known.set(address, account);
    }
    return account;
  }

  const guess: Loader["guess"] = (addresses) => addresses.forEach((address) => address && void load(address));
  return { connection, load, has: (address) => known.has(address), guess, flush, slot: () => oldest };
}

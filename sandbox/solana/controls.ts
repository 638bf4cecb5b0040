import { AddressLookupTableAccount, Keypair, LAMPORTS_PER_SOL, PublicKey } from "@solana/web3.js";
import type { TransactionInstruction } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import {
  addressBytes,
  dataAccount,
  derive,
  EMPTY_ACCOUNT,
  LOOKUP_TABLE_PROGRAM,
  rentExemptMinimum,
  UPGRADEABLE_LOADER,
} from "./accounts";
import { loaderBuffer } from "./cluster-layouts";
import { deploy } from "./genesis";
import type { Ledger } from "./ledger";
import { changeMultisig, execSquads, type ConfigAction } from "./multisig";
import { GOVERNANCE_PROGRAM, NTT_PROGRAMS, type NttVersion } from "./programs";
import { send, type SendOptions } from "./send";

type Key = Address | PublicKey;

/** What a test can do to the chain directly, bypassing RPC. Whatever sends a transaction returns its signature. */
export interface SolanaControls {
  /** Rejects with the logs if the transaction fails. */
  send(options: SendOptions): Promise<string>;
  /** Runs instructions as the vault: creates, approves and executes, without waiting for a time lock. */
  execSquads(instructions: TransactionInstruction[], options?: { ephemeralSigners?: number }): Promise<string>;
  changeMultisig(actions: ConfigAction[]): Promise<string>;
  /** Fields left out keep their value, and a new account is rent-exempt. Null removes the account. */
  setAccount(
    address: Key,
    fields: { owner?: Key; lamports?: bigint | number; data?: Uint8Array; executable?: boolean } | null,
  ): Promise<void>;
  /** Adds lamports, by default 100 SOL. */
  fund(address: Key, lamports?: bigint | number): Promise<void>;
  increaseTime(seconds: number): Promise<void>;
  expireBlockhashes(): Promise<void>;
  snapshot(): Promise<number>;
  /** Restores accounts, history and time, by default of the latest snapshot. A snapshot can be used many times. */
  revert(snapshot?: number): Promise<void>;
  /** Deploys a further standalone transceiver for this manager, not yet registered. */
  deployProgram(): Promise<Address>;
  /** Deploys Wormhole's governance program, and gives the address that it signs as. */
  deployGovernance(): Promise<Address>;
  /** Writes a loader buffer that holds the manager's code, for an upgrade. */
  writeBuffer(authority: Key): Promise<Address>;
  /** Writes an active address lookup table that nobody can change. */
  writeLookupTable(addresses: Key[]): Promise<AddressLookupTableAccount>;
}

export const DEFAULT_FUNDS = BigInt(100 * LAMPORTS_PER_SOL);
const LOOKUP_TABLE_HEADER_BYTES = 56;

const freshAddress = (): Address => Keypair.generate().publicKey.toBase58();

export function createControls(
  ledger: Ledger,
  { version, vaultIndex }: { version: NttVersion; vaultIndex: number },
): SolanaControls {
  return {
    send: async (options) => send(ledger, options),
    execSquads: async (instructions, options) => execSquads(ledger, { ...options, instructions, vaultIndex }),
    changeMultisig: async (actions) => changeMultisig(ledger, actions),
    fund: async (address, lamports = DEFAULT_FUNDS) => ledger.credit(String(address), BigInt(lamports)),
    expireBlockhashes: async () => ledger.clock.expireBlockhashes(),
    snapshot: async () => ledger.snapshot(),
    revert: async (snapshot) => ledger.revert(snapshot),

    async increaseTime(seconds) {
      ledger.clock.offsetSeconds += seconds;
      ledger.clock.nextBlock();
    },

    async setAccount(address, fields) {
      if (!fields) return ledger.set(String(address), null);
      const existing = ledger.accounts.get(String(address));
      const before = existing ?? EMPTY_ACCOUNT;
      const data = Uint8Array.from(fields.data ?? before.data);
      ledger.set(String(address), {
        owner: String(fields.owner ?? before.owner),
        lamports: BigInt(fields.lamports ?? existing?.lamports ?? rentExemptMinimum(data.length)),
        data,
        executable: fields.executable ?? before.executable,
      });
    },

    async deployProgram() {
      const address = freshAddress();
      deploy(ledger, address, { name: "transceiver", address, manager: NTT_PROGRAMS[version] });
      return address;
    },

    async deployGovernance() {
      deploy(ledger, GOVERNANCE_PROGRAM, { name: "governance" });
      return derive(GOVERNANCE_PROGRAM, "governance").address;
    },

    async writeBuffer(authority) {
      const address = freshAddress();
      const header = loaderBuffer.encode({ hasAuthority: true, authority: String(authority) });
      const code = ledger.engine.code({ name: "ntt", version });
      ledger.set(address, dataAccount(UPGRADEABLE_LOADER, Buffer.concat([header, code])));
      return address;
    },

    async writeLookupTable(addresses) {
      const address = freshAddress();
      const header = Buffer.alloc(LOOKUP_TABLE_HEADER_BYTES);
      // A table of kind 1, whose deactivation slot is the largest there is.
      header.fill(0xff, 4, 12).writeUInt32LE(1);
      const data = Buffer.concat([header, ...addresses.map((key) => addressBytes(String(key)))]);
      ledger.set(address, dataAccount(LOOKUP_TABLE_PROGRAM, data));
      return new AddressLookupTableAccount({
        key: new PublicKey(address),
        state: AddressLookupTableAccount.deserialize(data),
      });
    },
  };
}

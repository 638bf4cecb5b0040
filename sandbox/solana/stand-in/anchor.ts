import type { Address } from "@/lib/ntt/address";
import { discriminator } from "@/lib/platforms/solana/bytes";
import { derive, EMPTY_ACCOUNT, sameBytes, SYSTEM_PROGRAM } from "@/sandbox/solana/accounts";
import { codec, DISCRIMINATOR_BYTES, vector, type AccountType, type Codec } from "@/sandbox/solana/layout-items";
import type { AccountKey } from "@/sandbox/solana/transaction";
import { anchorError } from "./anchor-errors";
import { decodeOr, moveLamports, unmodelled, writeBytes, type Call, type Program } from "./call";
import { createAccount } from "./system";

export type Seeds = (string | Uint8Array)[];

/** An account under the name that the program gives it, which errors quote. */
export interface Named extends AccountKey {
  name: string;
}

export interface Loaded<T> extends Named {
  type: Codec<T>;
  value: T;
}

/** Instructions by their snake-case names. */
export type Handlers = Record<string, (context: Context) => void>;

/** `instructions` are all that the real program has, in camel case. One with no handler is refused as not modelled. */
export function anchorProgram(instructions: string[], handlers: Handlers): Program {
  const names = instructions.map((name) => name.replace(/[A-Z]/g, "_$&").toLowerCase());
  return (call) => {
    if (call.data.length < DISCRIMINATOR_BYTES) throw anchorError("InstructionMissing");
    const given = call.data.subarray(0, DISCRIMINATOR_BYTES);
    const name = names.find((each) => sameBytes(discriminator("global", each), given));
    if (!name) throw anchorError("InstructionFallbackNotFound");
    const handler = handlers[name];
    if (!handler) throw unmodelled(name);
    call.log(`Program log: Instruction: ${name.replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase())}`);
    handler(new Context(call));
  };
}

/**
 * An instruction's arguments and accounts, as Anchor checks them. Which error wins depends on the order, so a handler
 * keeps Anchor's: read the arguments, take every account, create the new ones, then test each account's constraints.
 */
export class Context {
  private taken = 0;

  constructor(readonly call: Call) {}

  get now(): bigint {
    return BigInt(this.call.time.unixTimestamp);
  }

  args<T>(type: Codec<T>): T {
    return decodeOr(type, this.call.data.subarray(DISCRIMINATOR_BYTES), anchorError("InstructionDidNotDeserialize"));
  }

  take(name: string): Named {
    const key = this.call.keys[this.taken++];
    if (!key) throw anchorError("AccountNotEnoughKeys", { name });
    return { ...key, name };
  }

  /** Anchor marks an absent account with the program's own address. */
  takeOptional(name: string): Named | null {
    const account = this.take(name);
    return account.address === this.call.program ? null : account;
  }

  takeRest(): AccountKey[] {
    return this.call.keys.slice(this.taken);
  }

  takeSigner(name: string): Named {
    const account = this.take(name);
    if (!account.signer) throw anchorError("AccountNotSigner", account);
    return account;
  }

  takeProgram(name = "system_program", allowed: readonly Address[] = [SYSTEM_PROGRAM]): Named {
    const account = this.take(name);
    if (!allowed.includes(account.address)) throw anchorError("InvalidProgramId", account);
    return account;
  }

  takeAccount<T>(name: string, type: Codec<T> | AccountType<T>, owners?: readonly Address[]): Loaded<T> {
    return this.load(this.take(name), type, owners);
  }

  load<T>(
    account: Named,
    type: Codec<T> | AccountType<T>,
    owners: readonly Address[] = [this.call.program],
  ): Loaded<T> {
    const { owner, lamports, data } = this.call.account(account.address);
    if (owner === SYSTEM_PROGRAM && lamports === 0n) throw anchorError("AccountNotInitialized", account);
    if (!owners.includes(owner)) throw anchorError("AccountOwnedByWrongProgram", account);
    if ("name" in type && !sameBytes(data.subarray(0, DISCRIMINATOR_BYTES), discriminator("account", type.name))) {
      throw anchorError("AccountDiscriminatorMismatch", account);
    }
    return { ...account, type, value: decodeOr(type, data, anchorError("AccountDidNotDeserialize", account)) };
  }

  exists(account: Named): boolean {
    return this.call.account(account.address).owner !== SYSTEM_PROGRAM;
  }

  mutable(...accounts: Named[]): void {
    for (const account of accounts) if (!account.writable) throw anchorError("ConstraintMut", account);
  }

  /** Requires the account to be the one derived from `seeds`, and returns its bump. */
  derived(account: Named, seeds: Seeds, program = this.call.program): number {
    const { address, bump } = derive(program, ...seeds);
    if (address !== account.address) throw anchorError("ConstraintSeeds", account);
    return bump;
  }

  /** Creates a derived account, holding the value that `build` makes from its bump. */
  create<T>(
    account: Named,
    options: { type: Codec<T>; seeds: Seeds; payer: Named; size?: number },
    build: (bump: number) => T,
  ): Loaded<T> {
    const { type, seeds, payer, size } = options;
    const value = build(this.derived(account, seeds));
    const data = type.encode(value);
    createAccount(this.call, { payer: payer.address, address: account.address, size: size ?? data.length });
    writeBytes(this.call, account.address, data);
    return { ...account, type, value };
  }

  save<T>(account: Loaded<T>, changes: Partial<T>): void {
    const data = account.type.encode({ ...account.value, ...changes });
    if (data.length > this.call.account(account.address).data.length)
      throw anchorError("AccountDidNotSerialize", account);
    writeBytes(this.call, account.address, data);
  }

  close({ address }: Named, collector: Named): void {
    moveLamports(this.call, { from: address, to: collector.address, lamports: this.call.account(address).lamports });
    this.call.update(address, EMPTY_ACCOUNT);
  }

  returnText(text: string): void {
    this.call.setReturnData(codec(vector).encode(new TextEncoder().encode(text)));
  }
}

import type { Address } from "@/lib/ntt/address";
import { rentExemptMinimum, SYSTEM_PROGRAM } from "@/sandbox/solana/accounts";
import { codec, pubkey, u64 } from "@/sandbox/solana/layout-items";
import type { LayoutToType } from "@wormhole-foundation/sdk-base";
import type { AccountKey } from "@/sandbox/solana/transaction";
import { decodeOr, Failure, keyAt, keyOf, moveLamports, unmodelled, type Call } from "./call";

const ACCOUNT_ALREADY_IN_USE = { Custom: 0 };
const RESULT_WITH_NEGATIVE_LAMPORTS = { Custom: 1 };
const INVALID_DATA_LENGTH = { Custom: 3 };
const MAX_ACCOUNT_BYTES = 10n * 1024n * 1024n;

const lamports = { name: "lamports", ...u64 } as const;
const space = { name: "space", ...u64 } as const;
const owner = { name: "owner", ...pubkey } as const;
const layout = {
  binary: "switch",
  idSize: 4,
  idEndianness: "little",
  idTag: "kind",
  layouts: [
    [
      [0, "create"],
      [lamports, space, owner],
    ],
    [[1, "assign"], [owner]],
    [[2, "transfer"], [lamports]],
    [[8, "allocate"], [space]],
  ],
} as const;
const systemInstruction = codec(layout);

export function systemProgram(call: Call): void {
  const instruction = decodeOr(systemInstruction, call.data, unmodelled(`system instruction ${call.data[0]}`));
  const first = keyAt(call, 0);
  switch (instruction.kind) {
    case "assign":
      return assign(call, first, instruction.owner);
    case "allocate":
      return allocate(call, first, instruction.space);
    case "transfer":
      return debit(call, instruction.lamports);
    case "create": {
      const created = keyAt(call, 1);
      if (call.account(created.address).lamports > 0n) throw inUse("Create Account", created);
      allocate(call, created, instruction.space);
      assign(call, created, instruction.owner);
      return debit(call, instruction.lamports);
    }
  }
}

function inUse(action: string, { address }: AccountKey): Failure {
  return new Failure(
    ACCOUNT_ALREADY_IN_USE,
    `${action}: account Address { address: ${address}, base: None } already in use`,
  );
}

function requireSigner(action: string, { address, signer }: AccountKey): void {
  if (!signer) throw new Failure("MissingRequiredSignature", `${action}: account ${address} must sign`);
}

function allocate(call: Call, key: AccountKey, size: bigint): void {
  requireSigner("Allocate", key);
  const account = call.account(key.address);
  if (account.data.length > 0 || account.owner !== SYSTEM_PROGRAM) throw inUse("Allocate", key);
  if (size > MAX_ACCOUNT_BYTES) throw new Failure(INVALID_DATA_LENGTH);
  call.update(key.address, { data: new Uint8Array(Number(size)) });
}

function assign(call: Call, key: AccountKey, owner: Address): void {
  if (call.account(key.address).owner === owner) return;
  requireSigner("Assign", key);
  call.update(key.address, { owner });
}

function debit(call: Call, lamports: bigint): void {
  const [from, to] = [keyAt(call, 0), keyAt(call, 1)];
  requireSigner("Transfer", from);
  const { data, lamports: balance } = call.account(from.address);
  if (data.length > 0) throw new Failure("InvalidArgument", "Transfer: `from` must not carry data");
  if (balance < lamports) {
    throw new Failure(RESULT_WITH_NEGATIVE_LAMPORTS, `Transfer: insufficient lamports ${balance}, need ${lamports}`);
  }
  moveLamports(call, { from: from.address, to: to.address, lamports });
}

function invokeSystem(
  call: Call,
  instruction: LayoutToType<typeof layout>,
  keys: AccountKey[],
  signers?: Address[],
): void {
  call.invoke({ program: SYSTEM_PROGRAM, keys, data: systemInstruction.encode(instruction) }, signers);
}

const signing = (address: Address): AccountKey => keyOf(address, { signer: true, writable: true });

export function transfer(call: Call, { from, to, lamports }: { from: Address; to: Address; lamports: bigint }): void {
  invokeSystem(call, { kind: "transfer", lamports }, [signing(from), keyOf(to, { writable: true })]);
}

/** Has the payer add whatever an account lacks to be rent-exempt at `size`. */
export function topUp(call: Call, { payer, address, size }: { payer: Address; address: Address; size: number }): void {
  const lamports = rentExemptMinimum(size) - call.account(address).lamports;
  if (lamports > 0n) transfer(call, { from: payer, to: address, lamports });
}

/** Creates an account, by default for the calling program, also at an address that someone has already sent lamports to. */
export function createAccount(
  call: Call,
  options: { payer: Address; address: Address; size: number; owner?: Address },
): void {
  const { payer, address, size, owner = call.program } = options;
  const [space, keys] = [BigInt(size), [signing(address)]];
  if (call.account(address).lamports === 0n) {
    const lamports = rentExemptMinimum(size);
    return invokeSystem(call, { kind: "create", lamports, space, owner }, [signing(payer), ...keys], [address]);
  }
  topUp(call, options);
  invokeSystem(call, { kind: "allocate", space }, keys, [address]);
  invokeSystem(call, { kind: "assign", owner }, keys, [address]);
}

import type { LayoutToType } from "@wormhole-foundation/sdk-base";
import type { Address } from "@/lib/ntt/address";
import { MAX_U64 } from "@/lib/ntt/amount";
import { MINT_BYTES, splMint, splTokenAccount, TOKEN_ACCOUNT_BYTES } from "@/sandbox/solana/cluster-layouts";
import { codec, optionalPubkey, pubkey, u64, u8, type Codec } from "@/sandbox/solana/layout-items";
import type { AccountKey } from "@/sandbox/solana/transaction";
import { decodeOr, Failure, keyAt, keyOf, unmodelled, writeBytes, type Call } from "./call";

const ERRORS = {
  "insufficient funds": 1,
  "Account not associated with this Mint": 3,
  "owner does not match": 4,
  "the total supply of this token is fixed": 5,
  "account or token already in use": 6,
  "Operation overflowed": 14,
  "decimals different from the Mint decimals": 18,
};

const amount = { name: "amount", ...u64 } as const;
const layout = {
  binary: "switch",
  idSize: 1,
  idTag: "kind",
  layouts: [
    [[3, "transfer"], [amount]],
    [
      [6, "setMintAuthority"],
      [
        { name: "mintTokens", ...u8, custom: 0, omit: true },
        { name: "next", ...optionalPubkey },
      ],
    ],
    [[7, "mintTo"], [amount]],
    [
      [12, "transferChecked"],
      [amount, { name: "decimals", ...u8 }],
    ],
    [[18, "initializeAccount"], [{ name: "owner", ...pubkey }]],
    [[21, "getAccountSize"], []],
  ],
} as const;
const tokenInstruction = codec(layout);

const tokenError = (text: keyof typeof ERRORS): Failure =>
  new Failure({ Custom: ERRORS[text] }, `Program log: Error: ${text}`);

function load<T>(call: Call, type: Codec<T>, { address }: AccountKey): T {
  return decodeOr(type, call.account(address).data, new Failure("InvalidArgument"));
}

function requireAuthority(call: Call, given: AccountKey, authority: Address): void {
  if (authority !== given.address) throw tokenError("owner does not match");
  if (call.account(given.address).owner === call.program) throw unmodelled("signing as an SPL multisig");
  if (!given.signer) throw new Failure("MissingRequiredSignature");
}

function loadAsMinter(call: Call, minter: AccountKey): ReturnType<typeof splMint.decode> {
  const mint = load(call, splMint, keyAt(call, 0));
  if (!mint.hasAuthority) throw tokenError("the total supply of this token is fixed");
  requireAuthority(call, minter, mint.authority);
  return mint;
}

function credit(call: Call, key: AccountKey, { mint, amount }: { mint: Address; amount: bigint }): void {
  const account = load(call, splTokenAccount, key);
  if (account.mint !== mint) throw tokenError("Account not associated with this Mint");
  writeBytes(call, key.address, splTokenAccount.encode({ ...account, amount: account.amount + amount }));
}

/** The source is the first account, and the destination and the owner follow one another from `to`. */
function transfer(call: Call, amount: bigint, { to }: { to: number }): void {
  const source = load(call, splTokenAccount, keyAt(call, 0));
  if (source.amount < amount) throw tokenError("insufficient funds");
  requireAuthority(call, keyAt(call, to + 1), source.owner);
  credit(call, keyAt(call, 0), { mint: source.mint, amount: -amount });
  credit(call, keyAt(call, to), { mint: source.mint, amount });
}

/** A mock of both token programs, for plain tokens whose authorities are single keys. */
export function tokenProgram(call: Call): void {
  const instruction = decodeOr(tokenInstruction, call.data, unmodelled(`token instruction ${call.data[0]}`));
  const { address } = keyAt(call, 0);
  if (instruction.kind === "setMintAuthority") {
    const [mint, { next }] = [loadAsMinter(call, keyAt(call, 1)), instruction];
    const changed = { ...mint, hasAuthority: next ? 1 : 0, authority: next ?? mint.authority };
    return writeBytes(call, address, splMint.encode(changed));
  }
  const owned = call.keys.map((key) => call.account(key.address)).filter(({ owner }) => owner === call.program);
  if (owned.some(({ data }) => ![MINT_BYTES, TOKEN_ACCOUNT_BYTES].includes(data.length))) {
    throw unmodelled("token extensions and SPL multisigs");
  }
  switch (instruction.kind) {
    case "transfer":
      return transfer(call, instruction.amount, { to: 1 });
    case "transferChecked":
      if (load(call, splMint, keyAt(call, 1)).decimals !== instruction.decimals) {
        throw tokenError("decimals different from the Mint decimals");
      }
      return transfer(call, instruction.amount, { to: 2 });
    case "mintTo": {
      const mint = loadAsMinter(call, keyAt(call, 2));
      const supply = mint.supply + instruction.amount;
      if (supply > MAX_U64) throw tokenError("Operation overflowed");
      credit(call, keyAt(call, 1), { mint: address, amount: instruction.amount });
      return writeBytes(call, address, splMint.encode({ ...mint, supply }));
    }
    case "initializeAccount": {
      if (load(call, splTokenAccount, keyAt(call, 0)).initialized) throw tokenError("account or token already in use");
      const account = { mint: keyAt(call, 1).address, owner: instruction.owner, amount: 0n, initialized: true };
      return writeBytes(call, address, splTokenAccount.encode(account));
    }
    case "getAccountSize":
      load(call, splMint, keyAt(call, 0));
      return call.setReturnData(codec(u64).encode(BigInt(TOKEN_ACCOUNT_BYTES)));
  }
}

/** Calls a token program. The calling program signs as the `authority`, which is the last account. */
export function invokeToken(
  call: Call,
  instruction: LayoutToType<typeof layout>,
  { program, keys, authority }: { program: Address; keys: AccountKey[]; authority?: Address },
): void {
  const signers = authority === undefined ? [] : [authority];
  const all = [...keys, ...signers.map((address) => keyOf(address, { signer: true }))];
  call.invoke({ program, keys: all, data: tokenInstruction.encode(instruction) }, signers);
}

export function invokeSetMintAuthority(
  call: Call,
  { program, mint, from, to }: { program: Address; mint: Address; from: Address; to: Address },
): void {
  const keys = [keyOf(mint, { writable: true }), keyOf(from, { signer: true })];
  invokeToken(call, { kind: "setMintAuthority", next: to }, { program, keys });
}

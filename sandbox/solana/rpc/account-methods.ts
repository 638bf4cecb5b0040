import { base58 } from "@scure/base";
import { z } from "zod";
import { rentExemptMinimum, sameBytes, type Account } from "@/sandbox/solana/accounts";
import { addressParam, config, countParam, decodeBytes, method, RpcError, toBase64, withContext } from "./method";

const MAX_ACCOUNTS = 100;
const MAX_BASE58_BYTES = 128;
const RENT_EXEMPT_EPOCH = 2 ** 64;

const view = z.object({
  encoding: z.enum(["base58", "base64"], "the sandbox encodes accounts as base58 or base64 only").optional(),
  dataSlice: z.object({ offset: countParam, length: countParam }).nullish(),
});

const filter = z.union([
  z.object({ dataSize: countParam }),
  z.object({
    memcmp: z.object({ offset: countParam, bytes: z.string(), encoding: z.enum(["base58", "base64"]).optional() }),
  }),
]);

export function accountJson(account: Account | undefined, options?: z.infer<typeof view> | null): unknown {
  if (!account || account.lamports === 0n) return null;
  const { offset = 0, length = account.data.length } = options?.dataSlice ?? {};
  const { owner, lamports, executable } = account;
  const data = dataJson(account.data.subarray(offset, offset + length), options?.encoding);
  return { data, executable, lamports, owner, rentEpoch: RENT_EXEMPT_EPOCH, space: account.data.length };
}

function dataJson(data: Uint8Array, encoding?: "base58" | "base64"): unknown {
  if (encoding === "base64") return [toBase64(data), encoding];
  if (data.length > MAX_BASE58_BYTES) {
    throw new RpcError(
      -32600,
      "Encoded binary (base 58) data should be less than 128 bytes, please use Base64 encoding.",
    );
  }
  return encoding ? [base58.encode(data), encoding] : base58.encode(data);
}

function matches({ data }: Account, test: z.infer<typeof filter>): boolean {
  if ("dataSize" in test) return data.length === test.dataSize;
  const { offset, bytes, encoding } = test.memcmp;
  const wanted = decodeBytes(bytes, encoding);
  return sameBytes(data.subarray(offset, offset + wanted.length), wanted);
}

export const accountMethods = {
  getAccountInfo: method(z.tuple([addressParam, config(view.shape)]), (ledger, [address, options]) =>
    withContext(ledger, accountJson(ledger.accounts.get(address), options)),
  ),

  getMultipleAccounts: method(
    z.tuple([
      z.array(addressParam).max(MAX_ACCOUNTS, `Too many inputs provided; max ${MAX_ACCOUNTS}`),
      config(view.shape),
    ]),
    (ledger, [addresses, options]) =>
      withContext(
        ledger,
        addresses.map((address) => accountJson(ledger.accounts.get(address), { encoding: "base64", ...options })),
      ),
  ),

  getProgramAccounts: method(
    z.tuple([
      addressParam,
      config({
        ...view.shape,
        filters: z.array(filter).max(4, "Too many filters provided; max 4").nullish(),
        withContext: z.boolean().optional(),
      }),
    ]),
    (ledger, [program, options]) => {
      const found = [...ledger.accounts]
        .filter(
          ([, account]) => account.owner === program && (options?.filters ?? []).every((f) => matches(account, f)),
        )
        .map(([pubkey, account]) => ({ pubkey, account: accountJson(account, options) }));
      return options?.withContext ? withContext(ledger, found) : found;
    },
  ),

  getBalance: method(z.tuple([addressParam, config({})]), (ledger, [address]) =>
    withContext(ledger, ledger.balance(address)),
  ),

  getMinimumBalanceForRentExemption: method(z.tuple([countParam, config({})]), (_, [size]) => rentExemptMinimum(size)),
};

import type { Address } from "@/lib/ntt/address";
import { splMint } from "@/sandbox/solana/cluster-layouts";
import { codec, optionalPubkey, u8 } from "@/sandbox/solana/layout-items";
import { decodeOr, Failure, keyAt, keyOf, unmodelled, writeBytes, type Call } from "./call";

const OWNER_MISMATCH = { Custom: 4 };
const FIXED_SUPPLY = { Custom: 5 };

const setMintAuthority = codec([
  { name: "setAuthority", ...u8, custom: 6, omit: true },
  { name: "mintTokens", ...u8, custom: 0, omit: true },
  { name: "next", ...optionalPubkey },
]);

/** A mock of both token programs that supports only a single key's transfer of the mint authority. */
export function tokenProgram(call: Call): void {
  const { next } = decodeOr(
    setMintAuthority,
    call.data,
    unmodelled("token instructions, but for moving a mint authority"),
  );
  const { address } = keyAt(call, 0);
  const current = keyAt(call, 1);
  const mint = decodeOr(splMint, call.account(address).data, new Failure("InvalidArgument"));
  if (!mint.hasAuthority)
    throw new Failure(FIXED_SUPPLY, "Program log: Error: the total supply of this token is fixed");
  if (mint.authority !== current.address) throw new Failure(OWNER_MISMATCH, "Program log: Error: owner does not match");
  if (call.account(current.address).owner === call.program) throw unmodelled("signing as an SPL multisig");
  if (!current.signer) throw new Failure("MissingRequiredSignature");
  writeBytes(call, address, splMint.encode({ ...mint, hasAuthority: next ? 1 : 0, authority: next ?? mint.authority }));
}

export function invokeSetMintAuthority(
  call: Call,
  { program, mint, from, to }: { program: Address; mint: Address; from: Address; to: Address },
): void {
  const keys = [keyOf(mint, { writable: true }), keyOf(from, { signer: true })];
  call.invoke({ program, keys, data: setMintAuthority.encode({ next: to }) });
}

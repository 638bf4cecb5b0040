import type { Address } from "@/lib/ntt/address";
import { addressBytes, ASSOCIATED_TOKEN_PROGRAM, derive, TOKEN_PROGRAM } from "@/sandbox/solana/accounts";
import { TOKEN_ACCOUNT_BYTES } from "@/sandbox/solana/cluster-layouts";
import { Failure, keyAt, keyOf, unmodelled, type Call } from "./call";
import { createAccount } from "./system";
import { invokeToken } from "./token";

const CREATE_IF_MISSING = 1;

export const associatedAddress = (owner: Address, program: Address, mint: Address): Address =>
  derive(ASSOCIATED_TOKEN_PROGRAM, ...[owner, program, mint].map(addressBytes)).address;

export function associatedTokenProgram(call: Call): void {
  const at = (index: number): Address => keyAt(call, index).address;
  const [payer, address, owner, mint, program] = [at(0), at(1), at(2), at(3), at(5)];
  if (call.data[0] !== CREATE_IF_MISSING || program !== TOKEN_PROGRAM) {
    throw unmodelled("associated token instructions, but for creating a missing account of the Token program");
  }
  if (address !== associatedAddress(owner, program, mint)) throw new Failure("InvalidSeeds");
  if (call.account(address).owner === program) return;
  invokeToken(call, { kind: "getAccountSize" }, { program, keys: [keyOf(mint)] });
  createAccount(call, { payer, address, size: TOKEN_ACCOUNT_BYTES, owner: program });
  const keys = [keyOf(address, { writable: true }), keyOf(mint)];
  invokeToken(call, { kind: "initializeAccount", owner }, { program, keys });
}

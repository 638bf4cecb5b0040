// Anchor's index also loads its client and its workspace, and the SDK's loads all of Wormhole. So each file is named.
import type { Idl } from "@coral-xyz/anchor";
import { BorshInstructionCoder } from "@coral-xyz/anchor/dist/cjs/coder/borsh/instruction.js";
import type { Address } from "@/lib/ntt/address";
import type { SolanaAccountMeta, SolanaCall } from "@/lib/ntt/call";
import manager from "@/node_modules/@wormhole-foundation/sdk-solana-ntt/dist/esm/ts/idl/3_0_0/json/example_native_token_transfers.json";
import shimmed from "@/node_modules/@wormhole-foundation/sdk-solana-ntt/dist/esm/ts/idl/3_0_0/json/ntt_transceiver.json";
import standalone from "@/node_modules/@wormhole-foundation/sdk-solana-ntt/dist/esm/ts/idl/3_0_0/json/ntt_transceiver_legacy.json";
import { programCall } from "../calls";

export type NamedAccounts = Record<string, Address>;

/** Builds a call. The IDL picks and orders its accounts, and says which of them sign or are written. */
export type CallBuilder = (program: Address, name: string, accounts: NamedAccounts, args?: object) => SolanaCall;

function metasOf(items: Idl["instructions"][number]["accounts"], named: NamedAccounts): SolanaAccountMeta[] {
  return items.flatMap((item) => {
    if ("accounts" in item) return metasOf(item.accounts, named);
    const address = named[item.name];
    if (address === undefined) throw new Error(`The account ${item.name} was not given.`);
    return { address, signer: item.isSigner, writable: item.isMut };
  });
}

function builderOf(idl: Idl): CallBuilder {
  const coder = new BorshInstructionCoder(idl);
  return (program, name, named, args = {}) => {
    const items = idl.instructions.find((instruction) => instruction.name === name)?.accounts ?? [];
    return programCall(program, metasOf(items, named), coder.encode(name, args));
  };
}

export const managerIdl = manager as Idl;

/** The manager has a transceiver built in. A standalone one is built with or without Wormhole's shims. */
export const managerCall = builderOf(managerIdl);
export const standaloneCall = builderOf(standalone as Idl);
export const shimmedCall = builderOf(shimmed as Idl);

import type { Address } from "@/lib/ntt/address";
import { addressBytes, dataAccount, derive, UPGRADEABLE_LOADER, type Account } from "./accounts";
import { bool, bytes32, codec, i64, pubkey, u16, u32, u64, u8, vector } from "./layout-items";
import { CORE_PROGRAM } from "./programs";

export const splMint = codec([
  { name: "hasAuthority", ...u32 },
  { name: "authority", ...pubkey },
  { name: "supply", ...u64 },
  { name: "decimals", ...u8 },
  { name: "initialized", ...bool },
]);
export const MINT_BYTES = 82;

export const splTokenAccount = codec([
  { name: "mint", ...pubkey },
  { name: "owner", ...pubkey },
  { name: "amount", ...u64 },
  { name: "noDelegate", binary: "bytes", custom: new Uint8Array(36), omit: true },
  { name: "initialized", ...bool },
]);
export const TOKEN_ACCOUNT_BYTES = 165;

export const wormholeBridge = codec([
  { name: "guardianSet", ...u32 },
  { name: "collected", ...u64 },
  { name: "guardianSetExpiry", ...u32 },
  { name: "fee", ...u64 },
]);

/** Guardians by EVM address. An expiry of 0 is never. */
export const guardianSet = codec([
  { name: "index", ...u32 },
  { name: "keys", binary: "array", lengthSize: 4, lengthEndianness: "little", layout: { binary: "bytes", size: 20 } },
  { name: "createdAt", ...u32 },
  { name: "expiresAt", ...u32 },
]);

export const guardianSetAddress = (index: number): Address =>
  derive(CORE_PROGRAM, "GuardianSet", codec({ binary: "uint", size: 4 }).encode(index)).address;

export const postedVaa = codec([
  { name: "magic", binary: "bytes", custom: new TextEncoder().encode("vaa"), omit: true },
  { name: "version", ...u8 },
  { name: "consistencyLevel", ...u8 },
  { name: "timestamp", ...u32 },
  { name: "signatureSet", ...pubkey },
  { name: "submittedAt", ...u32, custom: 0, omit: true },
  { name: "nonce", ...u32 },
  { name: "sequence", ...u64 },
  { name: "chainId", ...u16 },
  { name: "emitter", ...bytes32 },
  { name: "payload", ...vector },
]);

export const clockSysvar = codec([
  { name: "slot", ...u64 },
  { name: "epochStartTimestamp", ...i64 },
  { name: "epoch", ...u64 },
  { name: "leaderScheduleEpoch", ...u64 },
  { name: "unixTimestamp", ...i64 },
]);

const authority = [
  { name: "hasAuthority", ...bool },
  { name: "authority", ...pubkey },
] as const;

/** The upgradeable loader's three kinds of account. Code follows the header of a buffer and of program data. */
export const loaderBuffer = codec([{ name: "kind", ...u32, custom: 1, omit: true }, ...authority]);
export const loaderProgram = codec([
  { name: "kind", ...u32, custom: 2, omit: true },
  { name: "programData", ...pubkey },
]);
export const loaderProgramData = codec([
  { name: "kind", ...u32, custom: 3, omit: true },
  { name: "slot", ...u64 },
  ...authority,
]);
export const BUFFER_HEADER_BYTES = 37;
export const PROGRAM_DATA_HEADER_BYTES = 45;

export function programDataAddress(program: Address): Address {
  return derive(UPGRADEABLE_LOADER, addressBytes(program)).address;
}

/** The two accounts of a deployed, upgradeable program. */
export function programAccounts(
  program: Address,
  { code, authority }: { code: Uint8Array; authority: Address },
): [Address, Account][] {
  const programData = programDataAddress(program);
  const header = loaderProgramData.encode({ slot: 0n, hasAuthority: true, authority });
  return [
    [programData, dataAccount(UPGRADEABLE_LOADER, Buffer.concat([header, code]))],
    [program, { ...dataAccount(UPGRADEABLE_LOADER, loaderProgram.encode({ programData })), executable: true }],
  ];
}

import type { Address } from "@/lib/ntt/address";
import { rentExemptMinimum, UPGRADEABLE_LOADER } from "@/sandbox/solana/accounts";
import {
  BUFFER_HEADER_BYTES,
  loaderBuffer,
  loaderProgram,
  loaderProgramData,
  PROGRAM_DATA_HEADER_BYTES,
} from "@/sandbox/solana/cluster-layouts";
import { codec, u32 } from "@/sandbox/solana/layout-items";
import type { AccountKey } from "@/sandbox/solana/transaction";
import { decodeOr, Failure, keyAt, keyOf, moveLamports, unmodelled, writeBytes, type Call } from "./call";

const UPGRADE = 3;
const SET_AUTHORITY = 4;
const SET_AUTHORITY_CHECKED = 7;
const BUFFER_KIND = 1;

export function upgradeableLoader(call: Call): void {
  const kind = decodeOr(codec(u32), call.data, new Failure("InvalidInstructionData"));
  if (kind === UPGRADE) return upgrade(call);
  if (kind === SET_AUTHORITY || kind === SET_AUTHORITY_CHECKED)
    return setAuthority(call, kind === SET_AUTHORITY_CHECKED);
  throw unmodelled(`loader instruction ${kind}`);
}

/** Moves a program's upgrade authority from inside another program. A checked move needs both signatures. */
export function invokeSetAuthority(
  call: Call,
  options: { programData: Address; from: Address; to: Address; checked: boolean; signers: Address[] },
): void {
  const { programData, from, to, checked, signers } = options;
  const keys = [keyOf(programData, { writable: true }), keyOf(from, { signer: true }), keyOf(to, { signer: checked })];
  const data = codec(u32).encode(checked ? SET_AUTHORITY_CHECKED : SET_AUTHORITY);
  call.invoke({ program: UPGRADEABLE_LOADER, keys, data }, signers);
}

function requireAuthority(held: { hasAuthority: boolean; authority: Address }, key: AccountKey, role: string): void {
  if (!held.hasAuthority) throw new Failure("Immutable", "Program not upgradeable");
  if (held.authority !== key.address) throw new Failure("IncorrectAuthority", `Incorrect ${role} authority provided`);
  if (!key.signer) throw new Failure("MissingRequiredSignature", "Upgrade authority did not sign");
}

function setAuthority(call: Call, checked: boolean): void {
  const { address } = keyAt(call, 0);
  const next = checked ? keyAt(call, 2) : call.keys[2];
  const { data } = call.account(address);
  const isBuffer = data[0] === BUFFER_KIND;
  const unsupported = new Failure("InvalidArgument", "Account does not support authorities");
  const header = isBuffer ? decodeOr(loaderBuffer, data, unsupported) : decodeOr(loaderProgramData, data, unsupported);
  if (isBuffer && !next) throw new Failure("IncorrectAuthority", "Buffer authority is not optional");
  requireAuthority(header, keyAt(call, 1), isBuffer ? "buffer" : "upgrade");
  if (checked && !next?.signer) throw new Failure("MissingRequiredSignature", "New authority did not sign");
  const moved = { slot: 0n, ...header, hasAuthority: next !== undefined, authority: next?.address ?? header.authority };
  writeBytes(call, address, isBuffer ? loaderBuffer.encode(moved) : loaderProgramData.encode(moved));
  call.log(`New authority ${next ? `Some(${next.address})` : "None"}`);
}

function upgrade(call: Call): void {
  const [programData, program, buffer, spill] = [keyAt(call, 0), keyAt(call, 1), keyAt(call, 2), keyAt(call, 3)];
  const authority = keyAt(call, 6);
  if (!program.writable) throw new Failure("InvalidArgument", "Program account not writeable");
  const invalidProgram = new Failure("InvalidAccountData", "Invalid Program account");
  if (decodeOr(loaderProgram, call.account(program.address).data, invalidProgram).programData !== programData.address) {
    throw new Failure("InvalidArgument", "Program and ProgramData account mismatch");
  }

  const source = call.account(buffer.address);
  const writer = decodeOr(loaderBuffer, source.data, new Failure("InvalidArgument", "Invalid Buffer account"));
  if (!writer.hasAuthority || writer.authority !== authority.address) {
    throw new Failure("IncorrectAuthority", "Buffer and upgrade authority don't match");
  }
  const code = source.data.subarray(BUFFER_HEADER_BYTES);
  if (code.length === 0) throw new Failure("InvalidAccountData", "Buffer account too small");
  const target = call.account(programData.address);
  if (target.data.length < PROGRAM_DATA_HEADER_BYTES + code.length) {
    throw new Failure("AccountDataTooSmall", "ProgramData account not large enough");
  }
  const header = loaderProgramData.decode(target.data);
  const slot = BigInt(call.time.slot);
  if (header.slot === slot) throw new Failure("InvalidArgument", "Program was deployed in this block already");
  requireAuthority(header, authority, "upgrade");

  const data = new Uint8Array(target.data.length);
  data.set(loaderProgramData.encode({ ...header, slot }));
  data.set(code, PROGRAM_DATA_HEADER_BYTES);
  call.update(programData.address, { data });
  const surplus = target.lamports - rentExemptMinimum(data.length);
  moveLamports(call, { from: programData.address, to: spill.address, lamports: surplus });
  moveLamports(call, { from: buffer.address, to: spill.address, lamports: source.lamports });
  call.log(`Upgraded program ${program.address}`);
}

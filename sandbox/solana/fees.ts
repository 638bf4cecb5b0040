import type { VersionedMessage } from "@solana/web3.js";
import { COMPUTE_BUDGET_PROGRAM, SECP256K1_PROGRAM, SYSTEM_PROGRAM, UPGRADEABLE_LOADER } from "./accounts";

const LAMPORTS_PER_SIGNATURE = 5000n;
const MICRO_LAMPORTS = 1_000_000n;
const MAX_UNITS = 1_400_000;
const PROGRAM_UNITS = 200_000;
const NATIVE_PROGRAM_UNITS = 3000;
const NATIVE_PROGRAMS = [SYSTEM_PROGRAM, COMPUTE_BUDGET_PROGRAM, UPGRADEABLE_LOADER];
const SET_UNIT_LIMIT = 2;
const SET_UNIT_PRICE = 3;

/** What a message costs: its signatures, those that it has checked, and its price for every compute unit that it may use. */
export function feeOf(message: VersionedMessage): bigint {
  const checked = message.compiledInstructions
    .filter(({ programIdIndex }) => String(message.staticAccountKeys[programIdIndex]) === SECP256K1_PROGRAM)
    .reduce((sum, { data }) => sum + (data[0] ?? 0), 0);
  const base = BigInt(message.header.numRequiredSignatures + checked) * LAMPORTS_PER_SIGNATURE;
  // Version 1 names its whole priority fee, and ignores compute budget instructions.
  if (message.version === 1) return base + BigInt(message.transactionConfig.priorityFee ?? 0);
  let defaultLimit = 0;
  let limit: number | undefined;
  let price = 0n;
  for (const instruction of message.compiledInstructions) {
    const program = String(message.staticAccountKeys[instruction.programIdIndex]);
    defaultLimit += NATIVE_PROGRAMS.includes(program) ? NATIVE_PROGRAM_UNITS : PROGRAM_UNITS;
    if (program !== COMPUTE_BUDGET_PROGRAM) continue;
    const data = Buffer.from(instruction.data);
    if (data[0] === SET_UNIT_LIMIT && data.length >= 5) limit = data.readUInt32LE(1);
    if (data[0] === SET_UNIT_PRICE && data.length >= 9) price = data.readBigUInt64LE(1);
  }
  const units = BigInt(Math.min(limit ?? defaultLimit, MAX_UNITS));
  const priorityFee = (price * units + MICRO_LAMPORTS - 1n) / MICRO_LAMPORTS;
  return base + priorityFee;
}

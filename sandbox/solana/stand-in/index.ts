import type { Address } from "@/lib/ntt/address";
import {
  ASSOCIATED_TOKEN_PROGRAM,
  COMPUTE_BUDGET_PROGRAM,
  MEMO_PROGRAM,
  SECP256K1_PROGRAM,
  SYSTEM_PROGRAM,
  TOKEN_2022_PROGRAM,
  TOKEN_PROGRAM,
  UPGRADEABLE_LOADER,
  type Account,
} from "@/sandbox/solana/accounts";
import { PROGRAM_DATA_HEADER_BYTES, programDataAddress } from "@/sandbox/solana/cluster-layouts";
import { emptyOutcome, type Engine } from "@/sandbox/solana/engine";
import type { ProgramBuild } from "@/sandbox/solana/programs";
import { associatedTokenProgram } from "./associated-token";
import { Failure, unmodelled, type Call, type Program } from "./call";
import { coreProgram } from "./core";
import { governanceProgram } from "./governance";
import { upgradeableLoader } from "./loader";
import { nttManager, standaloneTransceiver } from "./ntt";
import { runTransaction } from "./runtime";
import { secp256k1Program } from "./secp256k1";
import { squadsProgram } from "./squads";
import { systemProgram } from "./system";
import { tokenProgram } from "./token";

/** In place of machine code, a stand-in program holds a line that says which model runs it. */
const CODE_PATTERN = /^\x7fELF stand-in (.*)\n/;
const CODE_BYTES = 1024;

/** The length of each compute budget instruction, by its first byte. */
const BUDGET_INSTRUCTION_BYTES = [Infinity, 5, 5, 9, 5];

function computeBudgetProgram({ data }: Call): void {
  if (data.length < (BUDGET_INSTRUCTION_BYTES[data[0] ?? 0] ?? Infinity)) throw new Failure("InvalidInstructionData");
}

function memoProgram({ keys, data, log }: Call): void {
  if (keys.some((key) => !key.signer)) throw new Failure("MissingRequiredSignature");
  log(`Program log: Memo (len ${data.length}): ${JSON.stringify(Buffer.from(data).toString())}`);
}

const BUILT_IN: Record<Address, Program> = {
  [SYSTEM_PROGRAM]: systemProgram,
  [COMPUTE_BUDGET_PROGRAM]: computeBudgetProgram,
  [UPGRADEABLE_LOADER]: upgradeableLoader,
  [TOKEN_PROGRAM]: tokenProgram,
  [TOKEN_2022_PROGRAM]: tokenProgram,
  [ASSOCIATED_TOKEN_PROGRAM]: associatedTokenProgram,
  [SECP256K1_PROGRAM]: secp256k1Program,
  [MEMO_PROGRAM]: memoProgram,
};

function deployedProgram(accounts: ReadonlyMap<Address, Account>, address: Address): Program {
  const code = accounts.get(programDataAddress(address))?.data.subarray(PROGRAM_DATA_HEADER_BYTES);
  const description = CODE_PATTERN.exec(new TextDecoder().decode(code))?.[1];
  if (!description) throw unmodelled(`the program ${address}`);
  const build = JSON.parse(description) as ProgramBuild;
  switch (build.name) {
    case "ntt":
      return nttManager(build.version);
    case "transceiver":
      return standaloneTransceiver(build.manager);
    case "squads":
      return squadsProgram;
    case "core":
      return coreProgram;
    case "governance":
      return governanceProgram;
  }
}

/** Our own model of the instructions that the console sends. It refuses every other. */
export const standInEngine: Engine = {
  name: "stand-in",
  code: (build) => Buffer.concat([Buffer.from(`\x7fELF stand-in ${JSON.stringify(build)}\n`)], CODE_BYTES),
  run(options) {
    const settings = options.transaction.instructions.map(({ program, data }) =>
      program === COMPUTE_BUDGET_PROGRAM ? data[0] : undefined,
    );
    const repeated = settings.findIndex((kind, index) => kind !== undefined && settings.indexOf(kind) < index);
    if (repeated >= 0) return emptyOutcome({ DuplicateInstruction: repeated });
    return runTransaction((address) => BUILT_IN[address] ?? deployedProgram(options.accounts, address), options);
  },
};

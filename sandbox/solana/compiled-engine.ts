import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { sandboxRequire } from "../packages";
import {
  addressBytes,
  addressOf,
  BUILT_IN_PROGRAMS,
  EMPTY_ACCOUNT,
  RENT,
  sameBytes,
  SYSVAR_OWNER,
  UPGRADEABLE_LOADER,
  type Account,
} from "./accounts";
import { PROGRAM_DATA_HEADER_BYTES, programDataAddress } from "./cluster-layouts";
import type { Engine, TransactionError } from "./engine";
import { TRANSCEIVER_PROGRAM, type ProgramBuild } from "./programs";

/** The manager that the standalone transceiver names in upstream's source. */
const UPSTREAM_MANAGER = "nttiK1SepaQt6sZ4WGW5whvc9tEnGXGxuKeptcQPCcS";

/** Runs the real programs, read from `folder`, in LiteSVM. */
export async function createCompiledEngine(folder: string): Promise<Engine> {
  // The native binding takes plain bytes; the package's entry point wraps it in @solana/kit types.
  const native = sandboxRequire()("litesvm/dist/internal.js") as typeof import("litesvm/dist/internal.js");
  const svm = new native.LiteSvm();
  svm.setSigverify(false);
  svm.setBlockhashCheck(false);
  svm.setTransactionHistory(0n);
  // LiteSVM's default rate is not the one that the node quotes.
  svm.setRent(new native.Rent(RENT.lamportsPerByteYear, RENT.exemptionYears, RENT.burnPercent));
  const loaded = new Map<Address, Account>();

  function load(address: Address, account = EMPTY_ACCOUNT): void {
    if (loaded.get(address) === account || account.owner === SYSVAR_OWNER) return;
    const { lamports, data, owner, executable } = account;
    svm.setAccount(addressBytes(address), new native.Account(lamports, data, addressBytes(owner), executable, 0n));
    loaded.set(address, account);
  }

  // LiteSVM compiles a program when its account is set, which is slow: do it again only when the code changes.
  const compiled = new Map<Address, Uint8Array>();
  function loadProgram(address: Address, accounts: ReadonlyMap<Address, Account>): void {
    const dataAddress = programDataAddress(address);
    const programData = accounts.get(dataAddress) ?? EMPTY_ACCOUNT;
    const code = programData.data.subarray(PROGRAM_DATA_HEADER_BYTES);
    load(dataAddress, programData);
    if (!sameBytes(compiled.get(address) ?? EMPTY_ACCOUNT.data, code)) loaded.delete(address);
    compiled.set(address, code);
  }

  return {
    name: "compiled",
    code: (build) => readProgram(folder, build),
    run({ transaction, accounts, time }) {
      const clock = svm.getClock();
      clock.slot = BigInt(time.slot);
      clock.unixTimestamp = BigInt(time.unixTimestamp);
      svm.setClock(clock);
      for (const address of [...transaction.keys.map((key) => key.address), ...transaction.lookupTables]) {
        if (BUILT_IN_PROGRAMS.includes(address)) continue;
        const account = accounts.get(address);
        if (account?.executable && account.owner === UPGRADEABLE_LOADER) loadProgram(address, accounts);
        load(address, account);
      }

      const result = svm.simulateVersionedTransaction(transaction.bytes);
      const meta = result.meta();
      const returned = meta.returnData();
      const written = new Map<Address, Account>();
      for (const entry of "postAccounts" in result ? result.postAccounts() : []) {
        const account = entry.account();
        written.set(addressOf(entry.address), {
          owner: addressOf(account.owner()),
          lamports: account.lamports(),
          data: account.data(),
          executable: account.executable(),
        });
      }
      for (const { address, writable } of transaction.keys) if (!writable) written.delete(address);
      return {
        err: "err" in result ? parseError(result.toString()) : null,
        logs: meta.logs(),
        unitsConsumed: Number(meta.computeUnitsConsumed()),
        returnData: returned.data().length
          ? { programId: addressOf(returned.programId()), data: returned.data() }
          : null,
        innerInstructions: meta.innerInstructions().flatMap((calls, parent) =>
          calls.map((call) => ({
            parent,
            programIdIndex: call.instruction().programIdIndex(),
            accounts: [...call.instruction().accounts()],
            data: call.instruction().data(),
            stackHeight: call.stackHeight(),
          })),
        ),
        written,
      };
    },
  };
}

/** LiteSVM gives errors as bare numbers; only Rust's debug text has the names that a node reports. */
function parseError(debug: string): TransactionError {
  const [, name = debug, index, detail = "", code] =
    /err: (\w+)\W*(?:account_index: )?(\d+)?(?:, (\w+)(?:\((\d+))?)?/.exec(debug) ?? [];
  if (name === "InstructionError") {
    return { InstructionError: [Number(index), detail === "Custom" ? { Custom: Number(code) } : detail] };
  }
  if (name === "InsufficientFundsForRent") return { InsufficientFundsForRent: { account_index: Number(index) } };
  return name === "DuplicateInstruction" ? { DuplicateInstruction: Number(index) } : name;
}

function readProgram(folder: string, build: ProgramBuild): Uint8Array {
  const file = join(folder, build.name === "ntt" ? `ntt-${build.version[0]}.so` : `${build.name}.so`);
  if (!existsSync(file)) {
    const message = `${file} does not exist. Add it as docs/sandbox.md describes, or unset the variable to use the stand-in.`;
    throw new UserError([{ path: "NTT_CONSOLE_SOLANA_PROGRAMS", message }]);
  }
  const code = readFileSync(file);
  if (build.name === "transceiver") {
    replaceAddress(code, { from: UPSTREAM_MANAGER, to: build.manager });
    replaceAddress(code, { from: TRANSCEIVER_PROGRAM, to: build.address });
  }
  return code;
}

const LOAD_DOUBLE_WORD = 0x18;

/** Changes a compiled-in address: whole in the data section, and 8 bytes at a time in `lddw` instructions. */
function replaceAddress(code: Buffer, { from, to }: { from: Address; to: Address }): void {
  const before = Buffer.from(addressBytes(from));
  const after = Buffer.from(addressBytes(to));
  for (let at = code.indexOf(before); at >= 0; at = code.indexOf(before, at + 1)) after.copy(code, at);
  for (let at = 0; at + 16 <= code.length; at += 8) {
    if (code[at] !== LOAD_DOUBLE_WORD) continue;
    for (let word = 0; word < before.length; word += 8) {
      const low = code.readUInt32LE(at + 4) === before.readUInt32LE(word);
      if (!low || code.readUInt32LE(at + 12) !== before.readUInt32LE(word + 4)) continue;
      after.copy(code, at + 4, word, word + 4);
      after.copy(code, at + 12, word + 4, word + 8);
    }
  }
}

import { describe, expect, it } from "vitest";
import { explainFailure } from "@/lib/platforms/solana/errors";
import { SQUADS_PROGRAM } from "@/lib/platforms/solana/squads-accounts";
import { NTT_PROGRAMS } from "@/sandbox/solana/programs";

const MANAGER = NTT_PROGRAMS["3.0.0"];

/** A custom error, as it passes up through the programs, innermost first. */
const custom = (code: number, programs: string[], logs: string[] = []) => ({
  err: { InstructionError: [0, { Custom: code }] },
  logs: [...logs, ...programs.map((id) => `Program ${id} failed: custom program error: 0x${code.toString(16)}`)],
});

describe("explaining a failed transaction", () => {
  it("names a code that NTT and Squads share by the innermost program", () => {
    expect(explainFailure(custom(6014, [MANAGER, SQUADS_PROGRAM]))).toMatch(/the manager is paused/);
    expect(explainFailure(custom(6014, [SQUADS_PROGRAM]))).toMatch(/^Squads .*cannot sign for/);
  });

  it("says that a vault cannot pay, however deep that comes up", () => {
    expect(explainFailure(custom(1, ["1".repeat(32), MANAGER, SQUADS_PROGRAM]))).toMatch(/too little SOL/);
  });

  it("explains a rent failure whose logs say success", () => {
    const err = { InsufficientFundsForRent: { account_index: 2 } };
    expect(explainFailure({ err, logs: [`Program ${SQUADS_PROGRAM} success`] })).toMatch(/rent-exempt/);
  });

  it("believes the name that a fork logs over its number", () => {
    const log = "Program log: AnchorError occurred. Error Code: LimitFrozen. Error Number: 6014. Error Message: No.";
    expect(explainFailure(custom(6014, [MANAGER], [log]))).toMatch(/limit frozen \(LimitFrozen\)/);
  });

  it("has words for errors that it does not know", () => {
    expect(explainFailure(custom(7777, [MANAGER]))).toMatch(/an error of its own.*7777/);
    expect(explainFailure({ err: "AccountInUse" })).toBe("The transaction failed: account in use (AccountInUse).");
  });
});

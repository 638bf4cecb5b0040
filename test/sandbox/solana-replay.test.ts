import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { loaderProgramData, programAccounts } from "@/sandbox/solana/cluster-layouts";
import { Ledger } from "@/sandbox/solana/ledger";
import { standInEngine } from "@/sandbox/solana/stand-in";
import { UNMODELLED_LOG } from "@/sandbox/solana/stand-in/call";
import { changesBetween, errorOf, RUNS, transactionOf } from "./recording";

/** For each recording: how many steps the stand-in reproduces, and how many it refuses as not modelled. */
const EXPECTED = {
  "core-redeem-posting.json": { replayed: 16, refused: 0 },
  "ntt-v1-redeem-burning.json": { replayed: 31, refused: 0 },
  "ntt-v1-redeem-locking.json": { replayed: 35, refused: 0 },
  "ntt-v2-redeem-burning.json": { replayed: 31, refused: 0 },
  "ntt-v2-redeem-locking.json": { replayed: 35, refused: 0 },
  "ntt-v3-redeem-burning.json": { replayed: 31, refused: 0 },
  "ntt-v3-redeem-locking.json": { replayed: 35, refused: 0 },
  "ntt-v3-redeem-votes.json": { replayed: 37, refused: 0 },
  "ntt-v1-direct.json": { replayed: 56, refused: 4 },
  "ntt-v1-rate-limits.json": { replayed: 11, refused: 3 },
  "ntt-v1-squads.json": { replayed: 23, refused: 1 },
  "ntt-v2-direct.json": { replayed: 36, refused: 5 },
  "ntt-v2-rate-limits.json": { replayed: 11, refused: 3 },
  "ntt-v2-squads.json": { replayed: 19, refused: 0 },
  "ntt-v3-direct.json": { replayed: 64, refused: 6 },
  "ntt-v3-rate-limits.json": { replayed: 11, refused: 3 },
  "ntt-v3-squads.json": { replayed: 40, refused: 2 },
  "ntt-v3-standalone-transceiver.json": { replayed: 13, refused: 0 },
  "ntt-v3-token-authority-direct.json": { replayed: 5, refused: 17 },
  "ntt-v3-token-authority-squads.json": { replayed: 5, refused: 3 },
  "squads-ntt-v3-failures.json": { replayed: 37, refused: 1 },
  "squads-permissions-and-votes.json": { replayed: 41, refused: 0 },
  "squads-size-batch-buffer.json": { replayed: 6, refused: 11 },
  "squads-stale-and-order.json": { replayed: 12, refused: 0 },
  "squads-time-lock.json": { replayed: 5, refused: 0 },
  "squads-vault-rent.json": { replayed: 17, refused: 0 },
};

function startFrom(run) {
  const ledger = new Ledger(standInEngine);
  const { ntt, squads, wormholeCore, transceiver } = run.programs;
  const builds = [
    [ntt, { name: "ntt", version: ntt?.version }],
    [squads, { name: "squads" }],
    [wormholeCore, { name: "core" }],
    [transceiver, { name: "transceiver", address: transceiver?.id, manager: ntt?.id }],
  ];
  for (const [program, build] of builds.filter(([program]) => program)) {
    const options = { code: standInEngine.code(build), authority: program.upgradeAuthority ?? program.id };
    for (const [address, account] of programAccounts(program.id, options)) ledger.set(address, account);
  }
  applyRecorded(ledger, run.accountsBefore);
  return ledger;
}

function applyRecorded(ledger, accounts) {
  for (const [address, account] of Object.entries<any>(accounts)) {
    const data = Buffer.from(account?.data ?? "", "base64");
    ledger.set(
      address,
      account && { owner: account.owner, lamports: BigInt(account.lamports), data, executable: false },
    );
  }
}

/** The lines that a client reads: top-level calls, instruction names, failures and returned data. */
function tellingLines(logs: string[]) {
  return logs
    .filter((line) =>
      /invoke \[1\]|Error: Custom|Sequence: |Instruction: (?!SetAuthority)|AnchorError| failed: |^Program return|already in use|insufficient/.test(
        line,
      ),
    )
    .map((line) => line.replace(/thrown in \S+/, "occurred."));
}

describe("the stand-in, against runs recorded from the compiled programs", () => {
  it.each(readdirSync(RUNS).filter((file) => file.endsWith(".json")))("reproduces %s", (file) => {
    const run = JSON.parse(readFileSync(new URL(file, RUNS), "utf8"));
    const ledger = startFrom(run);
    const programData = run.programs.ntt?.programData;
    let upgradeAuthority = run.programs.ntt?.upgradeAuthority;
    const counts = { replayed: 0, refused: 0 };

    for (const step of run.steps) {
      ledger.clock.now = () => ({ slot: run.clock.slot, unixTimestamp: step.unixTimestamp });
      const before = new Map(ledger.accounts);
      const transaction = transactionOf(ledger, run, step);
      const landed = ledger.land(transaction)!;
      if (landed.logs.some((line) => line.startsWith(UNMODELLED_LOG))) {
        expect(errorOf(landed), step.name).toMatchObject({ cause: "UnsupportedProgramId" });
        ledger.accounts = before;
        applyRecorded(ledger, step.accountsAfter);
        counts.refused++;
        continue;
      }

      const { code, name, program, instructionIndex } = step.error ?? {};
      const recordedError = Number.isInteger(instructionIndex)
        ? { cause: code ?? name, program, instructionIndex }
        : { cause: name };
      expect(errorOf(landed), step.name).toEqual(step.ok ? null : recordedError);
      expect(tellingLines(landed.logs), step.name).toEqual(tellingLines(step.logs));
      expect(landed.returnData && Buffer.from(landed.returnData.data).toString("base64"), step.name).toBe(
        step.returnData ?? null,
      );
      const changes = changesBetween(before, ledger.accounts);
      delete changes[programData];
      expect(changes, step.name).toEqual(step.accountsAfter);
      if (programData) {
        if ("upgradeAuthorityAfter" in step) upgradeAuthority = step.upgradeAuthorityAfter;
        const header = loaderProgramData.decode(ledger.accounts.get(programData)!.data);
        expect(header.hasAuthority ? header.authority : null, step.name).toBe(upgradeAuthority);
      }
      counts.replayed++;
    }
    expect(counts).toEqual(EXPECTED[file]);
  });
});

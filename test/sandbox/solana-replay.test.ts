import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { Keypair, PublicKey, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import { describe, expect, it } from "vitest";
import { loaderProgramData, programAccounts } from "@/sandbox/solana/cluster-layouts";
import { Ledger } from "@/sandbox/solana/ledger";
import { standInEngine } from "@/sandbox/solana/stand-in";
import { UNMODELLED_LOG } from "@/sandbox/solana/stand-in/call";
import { loadTransaction } from "@/sandbox/solana/transaction";

const folder = new URL("../fixtures/solana-runs/", import.meta.url);

/** For each recording: how many steps the stand-in reproduces, and how many it refuses as not modelled. */
const EXPECTED = {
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

function transactionOf(ledger, run, step) {
  const message = new TransactionMessage({
    payerKey: new PublicKey(step.feePayer),
    recentBlockhash: ledger.clock.latestBlockhash().blockhash,
    instructions: step.instructions.map(({ programId, keys, data }) => ({
      programId: new PublicKey(programId),
      keys: keys.map((key) => ({ ...key, pubkey: new PublicKey(key.pubkey) })),
      data: Buffer.from(data, "base64"),
    })),
  }).compileToV0Message();
  const transaction = new VersionedTransaction(message);
  const seedOf = (address) => createHash("sha256").update(`ntt-admin-fixture:${run.labels[address]}`).digest();
  transaction.sign(step.signers.map((address) => Keypair.fromSeed(seedOf(address))));
  return loadTransaction(ledger.accounts, transaction.serialize());
}

function changesBetween(before, after) {
  const recorded = (account) =>
    account
      ? { owner: account.owner, lamports: Number(account.lamports), data: Buffer.from(account.data).toString("base64") }
      : null;
  const changed = [...new Set<string>([...before.keys(), ...after.keys()])].filter(
    (address) =>
      !address.startsWith("Sysvar") &&
      JSON.stringify(recorded(before.get(address))) !== JSON.stringify(recorded(after.get(address))),
  );
  return Object.fromEntries(changed.map((address) => [address, recorded(after.get(address))]));
}

function errorOf({ err, logs }) {
  if (!err) return null;
  if (!err.InstructionError) return { cause: Object.keys(err)[0] };
  const [instructionIndex, cause] = err.InstructionError;
  const program = logs.map((line) => /^Program (\w+) failed/.exec(line)?.[1]).find(Boolean);
  return { cause: cause.Custom ?? cause, program, instructionIndex };
}

/** The lines that a client reads: top-level calls, instruction names, failures and returned data. */
function tellingLines(logs: string[]) {
  return logs
    .filter((line) =>
      /invoke \[1\]|Instruction: (?!SetAuthority)|AnchorError| failed: |^Program return|already in use|insufficient/.test(
        line,
      ),
    )
    .map((line) => line.replace(/thrown in \S+/, "occurred."));
}

describe("the stand-in, against runs recorded from the compiled programs", () => {
  it.each(readdirSync(folder).filter((file) => file.endsWith(".json")))("reproduces %s", (file) => {
    const run = JSON.parse(readFileSync(new URL(file, folder), "utf8"));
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
      const recordedError = program ? { cause: code ?? name, program, instructionIndex } : { cause: name };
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

import { base58 } from "@scure/base";
import {
  ComputeBudgetProgram,
  Keypair,
  PublicKey,
  SystemProgram,
  SYSVAR_CLOCK_PUBKEY,
  SYSVAR_RENT_PUBKEY,
  TransactionInstruction,
} from "@solana/web3.js";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { nativeChainId } from "@/lib/ntt/chains";
import { anchorInstruction, deployerKey, pda, startSolanaNode, type SolanaNode } from "@/test/support/solana-node";

let node: SolanaNode;
let connection: SolanaNode["connection"];
beforeAll(async () => {
  node = await startSolanaNode();
  connection = node.connection;
  await node.chain.snapshot();
});
beforeEach(() => node.chain.revert());
afterAll(() => node.chain.stop());

const payer = deployerKey.publicKey;
const stranger = Keypair.generate();
const pay = (lamports: number, fromPubkey = payer, toPubkey = stranger.publicKey) =>
  SystemProgram.transfer({ fromPubkey, toPubkey, lamports });
const base64 = (transaction) => Buffer.from(transaction.serialize()).toString("base64");
const sendRaw = (transaction, options = {}) =>
  node.rpc("sendTransaction", base64(transaction), { encoding: "base64", ...options });
const statusOf = async (signature: string) => (await connection.getSignatureStatuses([signature])).value[0];
const MEMO = new PublicKey("MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr");

describe("the JSON-RPC front", () => {
  it("says that it is Solana's test network, on loopback", async () => {
    expect(new URL(node.chain.rpcUrl).hostname).toBe("127.0.0.1");
    expect(await connection.getGenesisHash()).toBe(nativeChainId("Testnet", "Solana"));
    expect((await connection.getVersion())["solana-core"]).toMatch(/^\d/);
    expect((await node.rpc("getHealth")).result).toBe("ok");
    expect(await connection.getRecentPrioritizationFees()).toHaveLength(150);
  });

  it("answers each request of a batch, faults included", async () => {
    const requests = [["getHealth"], ["constructor"], ["getBalance", ["nonsense"]]];
    const batch = requests.map(([method, params], id) => ({ jsonrpc: "2.0", id, method, params }));
    expect(await node.post(JSON.stringify([...batch, 7]))).toMatchObject([
      { id: 0, result: "ok" },
      { id: 1, error: { code: -32601 } },
      { id: 2, error: { code: -32602 } },
      { id: null, error: { code: -32600 } },
    ]);
    expect((await node.post("{")).error.code).toBe(-32700);
  });

  it("lets a page on another origin call it", async () => {
    const { headers } = await fetch(node.chain.rpcUrl, { method: "OPTIONS" });
    expect(headers.get("access-control-allow-origin")).toBe("*");
    expect(headers.get("access-control-allow-headers")).toContain("content-type");
  });
});

describe("reading accounts", () => {
  it("serves sysvars, programs and slices, and null for an empty address", async () => {
    const manager = new PublicKey(node.chain.manager);
    const [rent, program, none] = await connection.getMultipleAccountsInfo([
      SYSVAR_RENT_PUBKEY,
      manager,
      stranger.publicKey,
    ]);
    expect(Number(rent!.data.readBigUInt64LE()) * rent!.data.readDoubleLE(8)).toBe(6960);
    expect(await connection.getMinimumBalanceForRentExemption(0)).toBe(890_880);
    expect(program!.executable).toBe(true);
    expect(none).toBeNull();
    const programData = new PublicKey(program!.data.subarray(4));
    const authority = await connection.getAccountInfo(programData, { dataSlice: { offset: 13, length: 32 } });
    expect(authority!.data).toEqual(payer.toBuffer());
  });

  it("quotes the rent that programs charge", async () => {
    const manager = new PublicKey(node.chain.manager);
    const created = await connection.getAccountInfo(
      pda(node.chain.manager, "registered_transceiver", manager.toBytes()),
    );
    expect(created!.lamports).toBe(await connection.getMinimumBalanceForRentExemption(created!.data.length));
  });

  it("refuses more than 100 accounts at once", async () => {
    const ask = (count: number) => node.rpc("getMultipleAccounts", Array(count).fill(payer));
    expect((await ask(100)).result.value).toHaveLength(100);
    expect((await ask(101)).error).toMatchObject({ code: -32602, message: expect.stringContaining("max 100") });
  });

  it("filters a program's accounts by size and by bytes", async () => {
    const find = async (filter) =>
      (await connection.getProgramAccounts(new PublicKey(node.chain.manager), { filters: [filter] })).map(
        ({ pubkey }) => pubkey,
      );
    expect(await find({ dataSize: 32 })).toEqual([pda(node.chain.manager, "outbox_rate_limit")]);
    expect(await find({ memcmp: { offset: 9, bytes: payer.toBase58() } })).toEqual([pda(node.chain.manager, "config")]);
  });

  it("moves the clock by increaseTime, and back with a snapshot", async () => {
    const time = async () => Number((await node.data(SYSVAR_CLOCK_PUBKEY)).readBigInt64LE(32));
    const [before, slot] = [await time(), await connection.getSlot()];
    await node.chain.increaseTime(86_400);
    expect(await time()).toBeGreaterThanOrEqual(before + 86_400);
    const { absoluteSlot } = await connection.getEpochInfo();
    expect(absoluteSlot).toBeGreaterThan(slot);
    expect(await connection.getBlockTime(absoluteSlot)).toBeGreaterThan(before + 80_000);
    await node.chain.revert();
    expect(await time()).toBeLessThan(before + 80_000);
  });
});

describe("sending", () => {
  it("lands a transaction once, however often it is sent", async () => {
    const transaction = await node.sign([pay(1_000_000)]);
    const signature = await connection.sendTransaction(transaction);
    expect(await statusOf(signature)).toMatchObject({ err: null, confirmationStatus: "finalized" });
    expect((await sendRaw(transaction)).error).toMatchObject({ code: -32002, data: { err: "AlreadyProcessed" } });
    expect((await sendRaw(transaction, { skipPreflight: true })).result).toBe(signature);
    expect(await connection.getBalance(stranger.publicKey)).toBe(1_000_000);
  });

  it.each([
    ["a set limit", [ComputeBudgetProgram.setComputeUnitLimit({ units: 50_001 })], 5000 + 501],
    ["the default limit", [], 5000 + 2030],
  ])("charges the fee that it quotes, priced on %s", async (_, limit, fee) => {
    const transaction = await node.sign([
      ...limit,
      ComputeBudgetProgram.setComputeUnitPrice({ microLamports: 10_000 }),
      node.setPaused(payer),
    ]);
    const before = await connection.getBalance(payer);
    expect((await connection.getFeeForMessage(transaction.message)).value).toBe(fee);
    await connection.sendTransaction(transaction);
    expect(before - (await connection.getBalance(payer))).toBe(fee);
  });

  it("fails preflight with logs, and without preflight lands the failure for its fee alone", async () => {
    await connection.requestAirdrop(stranger.publicKey, 5_000_000);
    const transaction = await node.sign(
      [pay(1, stranger.publicKey, payer), node.setPaused(stranger.publicKey)],
      stranger,
    );
    const err = { InstructionError: [1, { Custom: 2001 }] };
    const { error } = await sendRaw(transaction);
    expect(error).toMatchObject({ code: -32002, data: { err } });
    expect(error.message).toBe(
      "Transaction simulation failed: Error processing Instruction 1: custom program error: 0x7d1",
    );
    expect(error.data.logs.join("\n")).toContain("Error Code: ConstraintHasOne. Error Number: 2001");
    expect(await connection.getBalance(stranger.publicKey)).toBe(5_000_000);

    const { result } = await sendRaw(transaction, { skipPreflight: true });
    expect(await statusOf(result)).toMatchObject({ err });
    expect(await connection.getBalance(stranger.publicKey)).toBe(4_995_000);
  });

  it("never lands a bad signature", async () => {
    const transaction = await node.sign([pay(1_000_000)]);
    transaction.signatures[0][0] ^= 1;
    expect((await sendRaw(transaction)).error.code).toBe(-32003);
    expect(await statusOf((await sendRaw(transaction, { skipPreflight: true })).result)).toBeNull();
  });

  it("refuses a transaction over 1232 bytes, and bytes that are no transaction", async () => {
    const large = await node.sign([
      new TransactionInstruction({ programId: MEMO, keys: [], data: Buffer.alloc(1070, 65) }),
    ]);
    expect((await sendRaw(large)).error).toMatchObject({ code: -32602, message: expect.stringContaining("too large") });
    expect((await node.rpc("sendTransaction", base58.encode(Buffer.from("junk")))).error.code).toBe(-32602);
  });

  it("expires blockhashes", async () => {
    const { lastValidBlockHeight } = await connection.getLatestBlockhash();
    const transaction = await node.sign([pay(1_000_000)]);
    const valid = async () => (await connection.isBlockhashValid(transaction.message.recentBlockhash)).value;
    expect(await valid()).toBe(true);
    await node.chain.expireBlockhashes();
    expect(await valid()).toBe(false);
    expect(await connection.getBlockHeight()).toBeGreaterThan(lastValidBlockHeight);
    expect((await sendRaw(transaction)).error.data.err).toBe("BlockhashNotFound");
    expect(await statusOf((await sendRaw(transaction, { skipPreflight: true })).result)).toBeNull();
    expect((await connection.simulateTransaction(transaction, { replaceRecentBlockhash: true })).value.err).toBeNull();
  });

  const price = ComputeBudgetProgram.setComputeUnitPrice({ microLamports: 1 });
  it.each([
    ["an unfunded payer", () => node.sign([pay(1, stranger.publicKey)], stranger), "AccountNotFound"],
    ["a balance below rent", () => node.sign([pay(890_879)]), { InsufficientFundsForRent: { account_index: 1 } }],
    ["a repeated budget", () => node.sign([price, price]), { DuplicateInstruction: 1 }],
    [
      "a wallet called as a program",
      () => node.sign([anchorInstruction(node.chain.vault, "version")]),
      "InvalidProgramForExecution",
    ],
    [
      "a missing program",
      () => node.sign([anchorInstruction(stranger.publicKey.toBase58(), "version")]),
      "ProgramAccountNotFound",
    ],
    [
      "a read-only config",
      () =>
        node.sign([
          anchorInstruction(node.chain.manager, "set_paused", [[payer, "s"], pda(node.chain.manager, "config")], [1]),
        ]),
      { InstructionError: [0, { Custom: 2000 }] },
    ],
  ])("refuses %s", async (_, build, err) => {
    expect((await sendRaw(await build())).error.data.err).toEqual(err);
  });
});

describe("simulating", () => {
  it("needs no signature, returns data and accounts, and keeps nothing", async () => {
    const config = pda(node.chain.manager, "config");
    const before = await node.data(config);
    const transaction = await node.sign([node.setPaused(payer), anchorInstruction(node.chain.manager, "version")]);
    transaction.signatures[0].fill(0);
    const { value } = await connection.simulateTransaction(transaction, {
      accounts: { encoding: "base64", addresses: [config.toBase58()] },
    });
    expect(Buffer.from(value.returnData!.data[0], "base64").subarray(4).toString()).toBe("3.0.0");
    expect(Buffer.from(value.accounts![0]!.data[0], "base64")[127]).toBe(1);
    expect(await node.data(config)).toEqual(before);
    await expect(connection.simulateTransaction(transaction, { sigVerify: true })).rejects.toThrow(
      "signature verification",
    );
  });
});

describe("history", () => {
  it("pages an address's signatures, newest first, with memos", async () => {
    const sent: string[] = [];
    for (const text of ["one", "two", "three"]) {
      const memo = new TransactionInstruction({ programId: MEMO, keys: [], data: Buffer.from(text) });
      sent.push(await node.chain.send({ instructions: [pay(1_000_000), memo], signers: [deployerKey] }));
    }
    const memos = async (options) =>
      (await connection.getSignaturesForAddress(stranger.publicKey, options)).map(({ memo }) => memo);
    expect(await memos({ limit: 2 })).toEqual(["[5] three", "[3] two"]);
    expect(await memos({ before: sent[2], until: sent[0] })).toEqual(["[3] two"]);
  });

  it("resolves lookup tables, and serves the transaction as JSON and as sent", async () => {
    const table = await node.chain.writeLookupTable([stranger.publicKey]);
    const transaction = await node.sign([pay(1_000_000)], deployerKey, [table]);
    const signature = await connection.sendTransaction(transaction);
    const landed = await connection.getTransaction(signature, { maxSupportedTransactionVersion: 0 });
    expect(landed!.meta!.loadedAddresses).toEqual({ writable: [stranger.publicKey], readonly: [] });
    expect(landed!.meta!.postBalances.at(-1)).toBe(1_000_000);
    expect(landed!.transaction.message.serialize()).toEqual(transaction.message.serialize());
    const raw = await node.rpc("getTransaction", signature, { encoding: "base64", maxSupportedTransactionVersion: 0 });
    expect(raw.result.transaction).toEqual([base64(transaction), "base64"]);
    expect((await node.rpc("getTransaction", signature)).error.code).toBe(-32015);
    expect(await connection.getSignaturesForAddress(stranger.publicKey)).toMatchObject([{ signature }]);

    await node.chain.setAccount(table.key, null);
    expect((await sendRaw(transaction)).error.message).toContain("address table account that doesn't exist");
  });
});

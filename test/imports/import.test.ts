import { Keypair, PublicKey, SystemProgram, TransactionInstruction } from "@solana/web3.js";
import { encodeFunctionData, erc20Abi, pad, parseUnits } from "viem";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { refreshSquadsQueues } from "@/lib/owners/squads/queue";
import { scheduleCall } from "@/lib/owners/timelock/wrapper";
import { encodeBatch, multiSendCallOnly } from "@/lib/owners/safe/multi-send";
import type { Db } from "@/lib/db";
import { TOKEN_PROGRAM } from "@/lib/platforms/solana/program-ids";
import { getProposal } from "@/lib/proposals/store";
import { startSandbox, type Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { deployer, multisigSigners } from "@/sandbox/signers";
import type { SolanaSandboxChain } from "@/sandbox/solana";
import { testApi } from "../support/api";
import { testDb } from "../support/db";
import { managerCall, readManager } from "../support/evm";
import { driveConsole, snapshotChains, type DrivenConsole } from "../support/proposals";
import { hashOnChain, safeFields } from "../support/safe-service";
import { squadsApp, unsignedKeys } from "../support/squads-app";

const [first, second] = multisigSigners;
const DETAILS = { title: "Imported", reason: "Made with another tool." };

let sandbox: Sandbox, sepolia: EvmSandboxChain, solana: SolanaSandboxChain, squads: ReturnType<typeof squadsApp>;
let db: Db, app: DrivenConsole, restore: () => Promise<unknown>;
let tokens = 0;

beforeAll(async () => {
  [sandbox, db] = await Promise.all([startSandbox({ evm: 1 }), testDb()]);
  [sepolia, solana] = [sandbox.evm[0], sandbox.solana!];
  squads = squadsApp(solana);
  restore = await snapshotChains(sandbox);
});
afterAll(() => Promise.all([sandbox?.stop(), db?.close()]));
beforeEach(async () => {
  await restore();
  app = await driveConsole(db, sandbox, { name: `Token ${++tokens}` });
});
afterEach(async () => {
  await db.legSignature.deleteMany();
  await db.leg.deleteMany();
  await db.token.updateMany({ data: { removedAt: new Date() } });
});

const limit = (amount: string) => managerCall(sepolia, "setOutboundLimit", parseUnits(amount, 18));
const batch = (calls: any[], meta = {}) =>
  JSON.stringify({
    chainId: `${sepolia.chainId}`,
    meta,
    transactions: calls.map(({ to, data }) => ({ to, data, value: "0" })),
  });
const whole = ({ to, data }: any, more = {}) =>
  JSON.stringify(
    safeFields({ chain: "Sepolia", safe: sepolia.ownerSafe, version: "1.3.0", to, data, nonce: 0, ...more }),
  );
const decode = async (text: string) => (await app.admin.post(`/api/tokens/${app.slug}/decode`, { text })).body;
const tryImport = async (text: string, more = {}) =>
  (await app.admin.post(`/api/tokens/${app.slug}/imports`, { ...DETAILS, text, ...more })).body;

async function imported(text: string, more = {}) {
  const body = await tryImport(text, more);
  expect(body.errors).toBeUndefined();
  return (await getProposal(db, body.proposal.id)).legs[0];
}

describe("importing for a Safe", () => {
  it("decodes a Builder batch, makes it a proposal, and carries it to the chain", async () => {
    const text = batch([limit("42"), managerCall(sepolia, "pause")]);
    const preview = await decode(text);
    expect(preview).toMatchObject({
      ...{ chain: "Sepolia", verified: true, obstacles: [], safe: null },
      changes: [
        { kind: "outbound-limit", before: "10000.000000000000000000", after: "42.000000000000000000" },
        { kind: "paused" },
      ],
      findings: [{ code: "not-in-config" }, { code: "not-in-config" }],
    });
    const leg = await imported(text, { reviewed: preview.digest });
    expect((await app.carry(leg)).status).toBe("executed");
    expect(await readManager(sepolia, "isPaused")).toBe(true);
    const sentences = (await app.story(leg.proposalId))
      .flatMap(({ changes }) => changes.slice(0, 1))
      .map(({ sentence }) => sentence);
    expect(sentences).toEqual([expect.stringContaining("42 DEMO per day"), expect.stringContaining("42 DEMO per day")]);
  });

  it("keeps a whole transaction's nonce and hash, unless another leg holds that nonce", async () => {
    const text = whole(limit("42"), { nonce: 3 });
    const safeTxHash = await hashOnChain(sepolia, sepolia.ownerSafe, JSON.parse(text));
    expect((await decode(text)).safe).toMatchObject({ nonce: 3, safeTxHash });
    expect((await tryImport(text)).proposal.legs[0].safe).toMatchObject({ nonce: 3, safeTxHash });
    const clash = await tryImport(whole(managerCall(sepolia, "pause"), { nonce: 3 }));
    expect(clash.errors[0].message).toContain("already holds nonce 3");
  });

  it("decodes 500 calls, and refuses more in any wrapping", async () => {
    const calls = (count: number) => Array(count).fill({ platform: "evm", value: 0n, ...limit("42") });
    expect((await decode(batch(calls(500)))).changes).toHaveLength(500);

    const data = encodeBatch(calls(501).map((call) => ({ operation: 0, call })));
    const scheduled = (count: number) =>
      scheduleCall({ timelock: sepolia.token, calls: calls(count), salt: pad("0x01"), delaySeconds: 1n });
    const multiSend = whole({ to: multiSendCallOnly[0].address, data }, { operation: 1 });
    for (const text of [batch(calls(501)), multiSend, batch([scheduled(250), scheduled(251)])]) {
      const errors = [
        { path: "text", message: expect.stringContaining("It makes 501 calls, and the console decodes at most 500") },
      ];
      expect([await decode(text), await tryImport(text)]).toEqual([{ errors }, { errors }]);
    }
  });

  it("takes a pause from the pauser's Safe", async () => {
    const leg = await imported(batch([managerCall(sepolia, "pause")], { createdFromSafeAddress: sepolia.pauserSafe }));
    expect([leg.sender, (await app.carry(leg)).status]).toEqual([sepolia.pauserSafe, "executed"]);
  });

  it("refuses whatever it cannot vouch for, and says why", async () => {
    await sepolia.execSafe(sepolia.ownerSafe, [{ to: first.evm.address, value: 1n }]);
    const refusals = {
      "is not recognised": batch([limit("42"), { to: sepolia.token, data: "0x12345678" }]),
      delegatecall: whole(limit("42"), { nonce: 1, operation: 1 }),
      "gas refund": whole(limit("42"), { nonce: 1, gasPrice: "1" }),
      "used nonce 0": whole(limit("42")),
      "signs another hash": whole(limit("42"), { nonce: 1, version: "1.1.1" }),
      "does not hold the role": whole(limit("42"), { safe: sepolia.pauserSafe }),
      "not paused": batch([managerCall(sepolia, "unpause")]),
      "but the manager there is": batch([managerCall(sepolia, "setPeer", 1, pad(deployer.evm.address), 9, 1n)]),
      "no code and no balance": batch([managerCall(sepolia, "transferOwnership", `0x${"12".repeat(20)}`)]),
      "changes nothing": whole({ to: sepolia.ownerSafe, data: "0x" }, { nonce: 1 }),
      "not valid JSON": "{",
    };
    for (const [reason, text] of Object.entries(refusals)) {
      expect((await tryImport(text)).errors?.[0].message, reason).toContain(reason);
    }
    expect(await db.leg.count()).toBe(0);
  });

  it("shows the amount and the recipient of a payment", async () => {
    const args = [first.evm.address, parseUnits("12500", 18)] as const;
    const data = encodeFunctionData({ abi: erc20Abi, functionName: "transfer", args });
    const [fromPubkey, toPubkey] = [new PublicKey(solana.vault), new PublicKey(first.solana.address)];
    const payments = {
      [`1.5 of the native coin of Sepolia to ${first.evm.address}`]: whole(
        { to: first.evm.address, data: "0x" },
        { value: `${parseUnits("1.5", 18)}` },
      ),
      [`12,500 of this deployment's token to ${first.evm.address}`]: batch([{ to: sepolia.token, data }]),
      [`12,500,000,000,000,000,000,000 base units of the token ${second.evm.address}`]: batch([
        { to: second.evm.address, data },
      ]),
      [`2.5 SOL to ${first.solana.address}`]: squads.base58([
        SystemProgram.transfer({ fromPubkey, toPubkey, lamports: 2_500_000_000 }),
      ]),
      [`700 base units of a token to ${first.solana.address}`]: squads.base58([
        new TransactionInstruction({
          programId: new PublicKey(TOKEN_PROGRAM),
          keys: [fromPubkey, toPubkey].map((pubkey) => ({ pubkey, isSigner: false, isWritable: true })),
          data: Buffer.from("03bc02000000000000", "hex"),
        }),
      ]),
    };
    for (const [said, text] of Object.entries(payments)) {
      const { verified, changes } = await decode(text);
      expect([verified, changes[0].after.reason]).toEqual([false, expect.stringContaining(`It pays ${said}`)]);
    }
  });

  it("proposes only what was reviewed, and only for a proposer", async () => {
    const text = batch([limit("42")]);
    const { digest } = await decode(text);
    await sepolia.sendAs(sepolia.ownerSafe, limit("7"));
    expect((await tryImport(text, { reviewed: digest })).errors[0].message).toContain(
      "no longer those that you reviewed",
    );
    const viewer = await testApi(db).as("viewer");
    expect((await viewer.post(`/api/tokens/${app.slug}/decode`, { text })).status).toBe(200);
    expect((await viewer.post(`/api/tokens/${app.slug}/imports`, { ...DETAILS, text })).status).toBe(403);
  });
});

describe("importing for Squads", () => {
  it("carries a message to the chain, with its lookup table resolved", async () => {
    const table = await solana.writeLookupTable(unsignedKeys(squads.limit(42n)));
    const leg = await imported(squads.base58([squads.limit(42n)], table));
    expect((await app.carry(leg)).status).toBe("executed");
    expect((await app.status()).changes).toMatchObject([{ kind: "outbound-limit", before: "42.000000000" }]);
  });

  it("follows the same calls where they already wait in the multisig", async () => {
    const table = await solana.writeLookupTable(unsignedKeys(squads.limit(42n)));
    const index = await squads.propose([squads.limit(42n)], { table });
    const leg = await imported((await pending())[0].text);
    expect(leg).toMatchObject({
      status: "voting",
      progress: { approvals: [first.solana.address], tracking: { index } },
    });
    expect(await pending()).toEqual([]);
    expect((await app.act(await app.act(leg, "approve", second), "execute")).status).toBe("executed");
  });
});

async function squadsQueue() {
  await app.status();
  await refreshSquadsQueues(db);
  return (await app.admin.get(`/api/tokens/${app.slug}/queue`)).body.queues.find(({ kind }: any) => kind === "squads");
}
const pending = async () => (await squadsQueue()).transactions;

describe("a Squads queue", () => {
  it("shows others' transactions as NTT values, and leaves the console's own out", async () => {
    await app.act((await app.propose({ "Solana.paused": true })).legs[0], "create");
    const table = await solana.writeLookupTable(unsignedKeys(squads.limit(42n)));
    const position = await squads.propose([squads.limit(42n)], { table });
    const toPubkey = new PublicKey(deployer.solana.address);
    await squads.propose([
      squads.limit(1n),
      SystemProgram.transfer({ fromPubkey: new PublicKey(solana.vault), toPubkey, lamports: 5 }),
    ]);
    const key = Keypair.generate().publicKey;
    await squads.proposeConfig([
      { __kind: "AddMember", newMember: { key, permissions: { mask: 7 } } },
      { __kind: "ChangeThreshold", newThreshold: 1 },
    ]);
    expect(await pending()).toMatchObject([
      {
        ...{ position, verified: true, approved: false, creator: first.solana.address },
        changes: [{ kind: "outbound-limit", before: "10000.000000000", after: "42.000000000" }],
      },
      { verified: false, changes: [{ kind: "outbound-limit" }, { kind: "unrecognized" }] },
      {
        verified: true,
        changes: [
          { kind: "signer-add", after: `${key}` },
          { kind: "signer-threshold", before: 2, after: 1 },
        ],
        findings: [{ code: "signers-changed", severity: "critical" }, { code: "single-key-owner" }],
        membership: [
          `Adds the member ${key}, who may initiate, vote, and execute.`,
          "Changes the approvals needed from 2 to 1.",
        ],
      },
    ]);
  });

  it("keeps what it last saw when the chain cannot be read, and says so", async () => {
    await squads.propose([squads.limit(42n)]);
    await pending();
    await app.misroute("Solana", sepolia.rpcUrl);
    expect(await squadsQueue()).toMatchObject({ error: expect.any(String), transactions: [{ verified: true }] });
  });
});

import { base64 } from "@scure/base";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import type { Db } from "@/lib/db";
import { toUniversal } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { parseTransferMessage } from "@/lib/ntt/transfers/message";
import { pda } from "@/lib/platforms/solana/addresses";
import { toHex, uintBytes } from "@/lib/platforms/solana/bytes";
import { anchorCall, pays, programCall, transferLamports, writes } from "@/lib/platforms/solana/calls";
import { getAccounts } from "@/lib/platforms/solana/client";
import { TOKEN_PROGRAM } from "@/lib/platforms/solana/program-ids";
import { tokenBalance } from "@/lib/platforms/solana/read/native-accounts";
import { sentMessageAccount, tokenAccount } from "@/lib/platforms/solana/transfers/calls";
import { readActivity } from "@/lib/platforms/solana/transfers/history";
import { isPrepared } from "@/lib/platforms/solana/transfers";
import { buildTransaction } from "@/lib/platforms/solana/tx/build";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { openRequest } from "@/lib/platforms/solana/tx/open";
import { RpcError, type Connection } from "@/lib/rpc/connection";
import { startRpcProxy, type RpcProxy } from "@/sandbox/rpc-proxy";
import { deployer } from "@/sandbox/signers";
import { keypairOf, startSolanaChain, type SolanaChainOptions, type SolanaSandboxChain } from "@/sandbox/solana";
import { deliverVaa } from "@/sandbox/solana/deliver";
import { seedGuardians, seedInboxItem, seedOutboxItem } from "@/sandbox/solana/transfer-items";
import { orderContextOf } from "@/lib/transfers/order";
import { findTransferRow, transferOf } from "@/lib/transfers/store";
import { testDb } from "../support/db";
import { fulfil } from "../support/proposals";
import { freshConnection } from "../support/rpc";
import { asVersion2, lighthouse, naming, sendVersion1, signAdding } from "../support/solana-wallets";
import { checkRequest, driveTransfers, holder, operator, startServices, type Driver } from "./driver";
import { guardians, recipient, remote, transferVaa } from "./messages";
import { payee } from "./services";

const DAY = 86_400;
const now = () => Math.floor(Date.now() / 1000);

let db: Db;
let services: Awaited<ReturnType<typeof startServices>>;
beforeAll(async () => {
  [services, db] = await Promise.all([startServices(), testDb()]);
});
afterAll(() => Promise.all([db?.close(), services?.stop()]));

/** A Solana manager with one peer and limits of 100 tokens, in a console that reads it through a proxy. */
async function startRig(name: string, options: SolanaChainOptions) {
  const chain: SolanaSandboxChain = await startSolanaChain(options);
  await chain.connect({ peers: [remote], outbound: 100n, inbound: 100n });
  await seedGuardians(
    chain,
    guardians.map(({ address }) => address),
  );
  const proxy: RpcProxy = await startRpcProxy(chain.rpcUrl);
  const { manager, transceiver, coreBridge } = chain;
  const chains = { Solana: { manager, transceivers: { threshold: 1, wormhole: { address: transceiver } } } };
  const deployment = JSON.stringify({ network: "Testnet", chains });
  const overrides = { Solana: { rpc: [proxy.url], coreBridge } };
  const app: Driver = await driveTransfers(db, { evm: [], deployment }, { name, overrides });
  const chainContext = (await orderContextOf(db, app.token)).chainContexts.Solana!;
  const connection: Connection = freshConnection(chain, chain.rpcUrl);
  const account = async (address: string) => (await getAccounts(connection, [address])).accounts[0];
  const asDeployer = (call: SolanaCall) =>
    chain.send({ instructions: [toInstruction(call)], signers: [keypairOf(deployer)] });
  return {
    ...{ chain, proxy, app, chainContext, account, asDeployer },
    balance: async () => tokenBalance(await account(tokenAccount(chainContext, recipient))),
    seedOutbox: (releaseAt: number) =>
      seedOutboxItem(chain, {
        ...{ label: name, amount: { units: 150_00000000n, decimals: 8 }, sender: holder.solana.address },
        ...{ to: remote, recipient: holder.evm.address, releaseAt },
      }),
    // The next rig has the same manager, which one console holds only once.
    stop: () =>
      Promise.all([
        chain.stop(),
        proxy.stop(),
        db.token.update({ where: { slug: app.token.slug }, data: { removedAt: new Date() } }),
      ]),
  };
}

describe("held transfers", () => {
  let rig: Awaited<ReturnType<typeof startRig>>;
  beforeAll(async () => {
    rig = await startRig("Either", {});
    await rig.chain.snapshot();
  });
  beforeEach(async () => {
    rig.proxy.reset();
    await rig.chain.revert();
    await rig.app.reset();
  });
  afterAll(() => rig?.stop());

  /** Lets a trial run pass, so that a request can be read where its programs do not run. */
  const passTrials = () =>
    rig.proxy.reset({
      intercept: ({ method }) =>
        method === "simulateTransaction"
          ? { result: { context: { slot: 1 }, value: { err: null, logs: [] } } }
          : undefined,
    });

  it("lists held outbox and inbox items with their amount, recipient and release time", async () => {
    const { chain, app } = rig;
    const [soon, later] = [now() + 3_600, now() + 7_200];
    const outbox = await rig.seedOutbox(later);
    const inbox = await seedInboxItem(chain, { vaa: await transferVaa(chain.manager), releaseAt: soon });
    await seedInboxItem(chain, { vaa: await transferVaa(chain.manager, { sequence: 2n }), releaseAt: null });
    await app.scan(1);
    const iso = (time: number) => new Date(time * 1000).toISOString();
    expect((await app.list()).held).toMatchObject([
      {
        id: `to-Solana-${inbox}`,
        stage: "queued-inbound",
        amount: "5.000000000",
        recipient,
        releaseAt: iso(soon),
        due: false,
      },
      {
        id: `Solana-${outbox}`,
        stage: "queued-outbound",
        to: "Sepolia",
        amount: "150.00000000",
        recipient: holder.evm.address,
        releaseAt: iso(later),
      },
    ]);
    await chain.increaseTime(3_601);
    await app.scan(1);
    expect((await app.list()).held.map(({ actions }) => actions)).toEqual([["release-inbound"], []]);
  });

  it("reads a version 1 transaction, and goes on past a later version with what it left held", async () => {
    const { chain, app } = rig;
    const touch = (item: string) =>
      sendVersion1(chain.rpcUrl, [naming(chain.manager, deployer), naming(item, deployer)], deployer);
    await app.scan(1);
    const outbox = await rig.seedOutbox(now() + 3_600);
    await touch(outbox);
    await app.scan(1);
    expect(await app.list()).toMatchObject({ held: [{ id: `Solana-${outbox}` }], chains: [{ gap: null }] });

    const signature = await touch(
      await seedInboxItem(chain, { vaa: await transferVaa(chain.manager), releaseAt: now() + 60 }),
    );
    rig.proxy.reset({ intercept: asVersion2(signature) });
    await app.scan(1);
    await app.scan(1);
    const { held, chains } = await app.list();
    expect(held).toHaveLength(2);
    expect(chains).toMatchObject([
      { status: "current", gap: expect.stringMatching(`^1 of .* not be read.*${signature}`) },
    ]);
  });

  it.each([
    ["lacks", async () => null],
    ["refuses", () => Promise.reject(new RpcError({ code: -32009, message: "missing in long-term storage" }))],
  ])("waits for a new transaction that the node %s, but not for an old one", async (_how, request) => {
    const connection = { rpc: { request } } as any;
    const read = (age: number) =>
      readActivity(connection, [{ signature: "s", slot: 1, err: null, blockTime: now() - age }]);
    await expect(read(5)).rejects.toThrow("The RPC lags");
    expect(await read(3_600)).toEqual({ activity: [], unread: ["s"] });
  });

  it("shows what the sandbox's relayer delivers, and what the limit holds back", async () => {
    const { chain, app } = rig;
    await deliverVaa(chain, await transferVaa(chain.manager));
    const { inboxItem } = await deliverVaa(chain, await transferVaa(chain.manager, { whole: 96n, sequence: 2n }));
    await app.scan(1);
    expect(await rig.balance()).toBe(5n * 10n ** 9n);
    expect((await app.list()).held).toMatchObject([{ id: `to-Solana-${inboxItem}`, amount: "96.000000000" }]);
    await expect(deliverVaa(chain, await transferVaa(chain.manager, { whole: 6n }))).rejects.toThrow("already in use");
  });

  it("says so when the provider will not list accounts", async () => {
    const refusal = { error: { code: -32010, message: "excluded from account secondary indexes" } };
    rig.proxy.reset({ intercept: ({ method }) => (method === "getProgramAccounts" ? refusal : undefined) });
    await rig.app.scan(1);
    expect((await rig.app.list()).chains).toMatchObject([
      { status: "current", gap: expect.stringContaining("older held transfers may be missing") },
    ]);
  });

  it("refuses a VAA that cannot succeed before any fee is spent", async () => {
    const { chain, app } = rig;
    const redeem = async (vaa: string) => (await app.draft({ action: "redeem", vaa })).prepare();
    const vaa = await transferVaa(chain.manager);
    await expect(redeem(await transferVaa(chain.manager, { signers: 12 }))).rejects.toThrow(
      "has 12 of the 13 signatures",
    );
    await expect(redeem(vaa.replace("6553f100", "6553f101"))).rejects.toThrow("guardians did not sign this VAA");
    await expect(redeem(`0x0100000009${vaa.slice(12)}`)).rejects.toThrow("does not know guardian set 9");
    await rig.asDeployer(
      anchorCall(
        chain.manager,
        "set_paused",
        [pays(deployer.solana.address), writes(pda.config(chain.manager))],
        [Uint8Array.of(1)],
      ),
    );
    await expect(redeem(vaa)).rejects.toThrow("The manager on Solana is paused");
  });

  it("asks the Executor in the transaction that releases, and the browser lets nothing else through", async () => {
    const { app } = rig;
    const transfer = `Solana-${await rig.seedOutbox(now() - 1)}`;
    await app.scan(1);
    passTrials();
    const { order, plan, address, prepare } = await app.draft({ action: "request-delivery", transfer });
    // 100 lamports of base fee, and 500,000 gas at 1,000,000 wei, whose coin is worth 20 SOL.
    expect(order.price).toBe(`${100 + 10_000}`);
    const { ticket, request } = await prepare();
    const [release, pay] = openRequest(request).calls as [SolanaCall, SolanaCall];
    expect([release.program, pay.program]).toEqual([rig.chain.manager, "execXUrAsMnqMmTHj5m7N1YQgsDz3cwGLYCYyuDRciV"]);
    expect(pay.accounts[1]!.address).toBe(payee.solana.address);

    const theft = transferLamports({ from: address, to: holder.solana.address, lamports: 1n });
    const requestOf = (calls: SolanaCall[]) => ({
      ...request,
      transaction: base64.encode(buildTransaction({ payer: address, calls }).serialize()),
    });
    for (const calls of [
      [],
      [release, pay, pay],
      [release, pay, theft],
      [release, { ...pay, accounts: pay.accounts.map((meta, i) => (i === 1 ? writes(holder.solana.address) : meta)) }],
      [
        release,
        { ...pay, data: pay.data.replace(toHex(uintBytes(10_100, 8)).slice(2), "ff".repeat(8)) as `0x${string}` },
      ],
      [{ ...release, accounts: [...release.accounts, writes(holder.solana.address)] }, pay],
    ]) {
      expect(await checkRequest(plan, { request: requestOf(calls), address })).toHaveLength(1);
    }
    const acceptedWith = (added: SolanaCall) =>
      isPrepared(plan, address, base64.decode(signAdding(request, [added], operator)));
    expect([lighthouse(6, address), lighthouse(0, address), theft].map(acceptedWith)).toEqual([true, false, false]);
    const signed = await fulfil({} as never, operator, requestOf([theft]));
    await expect(app.submit(ticket, signed)).rejects.toThrow("result: Give the transaction that was prepared");
  });
});

describe("a whole delivery", () => {
  it.for<[string, SolanaChainOptions]>([
    ["3.0.0, burning", {}],
    ["3.0.0, locking, with a standalone transceiver", { mode: "locking", transceiver: "standalone" }],
    ["2.0.0, burning", { version: "2.0.0" }],
    ["1.0.0, burning", { version: "1.0.0" }],
    ["1.0.0, locking", { version: "1.0.0", mode: "locking" }],
  ])("redeems, and releases from both queues, on %s", async ([name, options], { onTestFinished }) => {
    const { chain, app, chainContext, account, asDeployer, balance, seedOutbox, stop } = await startRig(name, options);
    onTestFinished(async () => void (await stop()));
    await app.reset();
    const unit = 10n ** 9n;
    if (options.mode === "locking") {
      const [from, custody] = [deployer.solana.address, pda.tokenAuthority(chain.manager)].map((owner) =>
        writes(tokenAccount(chainContext, owner)),
      );
      await asDeployer(
        programCall(
          TOKEN_PROGRAM,
          [from!, custody!, pays(deployer.solana.address)],
          Uint8Array.of(3),
          uintBytes(1_000n * unit, 8),
        ),
      );
    }
    const outbox = await seedOutbox(now() + DAY);
    await app.scan(1);

    // Two batches of signatures, the VAA, then receive, redeem and release together.
    const small = await transferVaa(chain.manager);
    expect(await app.act({ action: "redeem", vaa: small })).toHaveLength(4);
    expect(await balance()).toBe(5n * unit);
    await expect(app.act({ action: "redeem", vaa: small })).rejects.toThrow("has taken this VAA already");

    const redeemed = (
      await app.act({ action: "redeem", vaa: await transferVaa(chain.manager, { whole: 500n, sequence: 2n }) })
    ).at(-1);
    const inbound = (await app.list()).held.find(({ stage }) => stage === "queued-inbound")!;
    expect(inbound).toMatchObject({ amount: "500.000000000", recipient, due: false });
    const releaseIn = { action: "release-inbound", transfer: inbound.id } as const;
    const releaseOut = { action: "release-outbound", transfer: `Solana-${outbox}` } as const;
    for (const orderRequest of [releaseIn, releaseOut])
      await expect(app.act(orderRequest)).rejects.toThrow("CantReleaseYet");

    await chain.increaseTime(DAY + 1);
    const [delivered] = await app.act(releaseIn);
    expect(await balance()).toBe(505n * unit);
    const { steps } = (await app.get(inbound.id)).transfer;
    expect(steps.flatMap((step: any) => step.transaction ?? [])).toEqual([redeemed, redeemed, delivered]);

    const [sent] = await app.act(releaseOut);
    const payload = (await account(sentMessageAccount(chain.transceiver, outbox)))!.data.subarray(95);
    const message = parseTransferMessage("Solana", payload)!;
    const { departure } = transferOf((await findTransferRow(db, app.token.slug, releaseOut.transfer))!);
    expect(message).toMatchObject({ digest: departure!.digest, recipient: holder.evm.address, to: "Sepolia" });
    expect(departure).toMatchObject({
      sent: { transaction: sent },
      published: [{ emitter: toUniversal(chain.emitter), sequence: 0n }],
    });
    expect((await app.list()).held).toEqual([]);
    expect((await app.audited()).map(({ kind }) => kind.slice(9))).toEqual([
      "redeemed",
      "redeemed",
      "released",
      "released",
    ]);
  });
});

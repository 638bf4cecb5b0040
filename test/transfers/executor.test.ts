import { parseEventLogs, stringToHex } from "viem";
import { beforeAll, describe, expect, it } from "vitest";
import { toUniversal, type Hex } from "@/lib/ntt/address";
import { executorAddress } from "@/lib/ntt/transfers/executor-request";
import { executorAbi } from "@/lib/platforms/evm/transfers/abi";
import { operator } from "./driver";
import { app, DAY, hub, send, services, spoke, useEvmTransfers, vaaOf } from "./evm-rig";
import { executorCode } from "./executor-contract";
import { payee, quoter } from "./services";

useEvmTransfers();

describe("the Executor", () => {
  const address = executorAddress({ network: "Testnet", chain: "Sepolia" }) as Hex;
  const orderRequest = { action: "request-delivery", transfer: "Sepolia-0" } as const;
  /** A base fee of 1,000 ten-billionths of a coin, and 500,000 gas at 1,000,000 wei. */
  const PRICE = 100_000_000_000n + 500_000_000_000n;
  let bytecode: Hex;
  beforeAll(() => void (bytecode = executorCode()));

  it("is paid its quoted price, with a request in the published layout", async () => {
    await send(5n);
    await app.scan();
    await expect(app.act(orderRequest)).rejects.toThrow(`The Executor is not deployed at ${address}`);
    await hub.client.setCode({ address, bytecode });
    services.executor.behaviour.estimatedCost = `${PRICE}`;
    const [hash] = await app.act(orderRequest);

    const { logs } = await hub.client.getTransactionReceipt({ hash: hash as Hex });
    const relayInstructions = `0x01${(500_000).toString(16).padStart(32, "0")}${"0".repeat(32)}`;
    expect(parseEventLogs({ abi: executorAbi, logs })[0]!.args).toMatchObject({
      ...{ quoterAddress: quoter.evm.address, amtPaid: PRICE, refundAddr: operator.evm.address, relayInstructions },
      ...{ dstChain: 10004, dstAddr: toUniversal(spoke.manager) },
      requestBytes: `${stringToHex("ERN1")}2712${toUniversal(hub.manager).slice(2)}${"0".repeat(64)}`,
    });
    expect(await hub.client.getBalance(payee.evm)).toBe(PRICE);
    expect(services.executor.requests.slice(-2)).toEqual([
      { route: "POST /v0/quote", body: { srcChain: 10002, dstChain: 10004, relayInstructions } },
      { route: "POST /v0/status/tx", body: { chainId: 10002, txHash: hash } },
    ]);
    expect(await app.audited()).toMatchObject([{ kind: "transfer.delivery-requested", transactionId: hash }]);

    services.executor.answerNext([503, { message: "Service Unavailable", statusCode: 503 }]);
    await app.scan(1);
    expect((await app.get(orderRequest.transfer)).deliveries).toEqual([
      { transaction: hash, status: "pending", note: expect.stringContaining("failed (HTTP 503)") },
    ]);

    services.executor.behaviour.relay = { status: "failed", failureCause: "no_transfer_found" };
    await app.scan(1);
    expect((await app.get(orderRequest.transfer)).deliveries).toEqual([
      { transaction: hash, status: "failed", note: "no_transfer_found" },
    ]);
  });

  it("is paid in the transaction that releases a queued transfer", async () => {
    await hub.client.setCode({ address, bytecode });
    await send(12_000n);
    await hub.increaseTime(DAY);
    await app.scan();
    services.executor.behaviour.terms = { expiry: Math.floor(Date.now() / 1000) + 2 * DAY };
    const [hash] = await app.act(orderRequest);
    expect(await hub.client.getBalance(payee.evm)).toBe(PRICE);
    await spoke.redeem(await vaaOf(hub, hash!));
    expect((await app.audited())[0]!.summary).toMatch(/^Released 12,000 DEMO .*, and paid the Executor/);
  });

  it("is not paid on a quote that fails a check", async () => {
    await send(5n);
    await app.scan();
    for (const [behaviour, problem] of [
      [{ terms: { signer: payee } }, "not signed by the quoter that it names"],
      [{ terms: { dstChain: 1 } }, "The quote is for Sepolia to Solana"],
      [{ terms: { expiry: Math.floor(Date.now() / 1000) + 5 } }, "has expired, or is about to"],
      [
        { estimatedCost: `${PRICE * 2n}` },
        "The price is 0.0000012 in the coin of Sepolia, but the signed terms come to 0.0000006",
      ],
      [{ terms: { baseFee: 10n ** 10n } }, "over the cap of $500"],
      [{ prefixes: ["ERV1"] }, "does not deliver NTT transfers"],
      [{ refusal: "Unsupported source chain" }, "quoter refused: Unsupported source chain"],
    ] as const) {
      services.executor.reset();
      Object.assign(services.executor.behaviour, behaviour);
      await expect(app.draft(orderRequest)).rejects.toThrow(problem);
    }
    services.executor.reset();
    const { order, address } = await app.draft(orderRequest);
    const cheap = await app.member.post(`${app.base}/transfer-orders/prepare`, {
      order: { ...order, price: "1" },
      address,
    });
    expect([cheap.status, cheap.body.errors[0].path]).toEqual([400, "signedQuote"]);
  });
});

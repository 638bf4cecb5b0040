import { base58, base64 } from "@scure/base";
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { executedTransaction } from "@/lib/platforms/solana/history/executed";
import { reserveLamports } from "@/lib/platforms/solana/pause/look";
import { buildTransaction } from "@/lib/platforms/solana/tx/build";
import { callsOf } from "@/lib/platforms/solana/tx/calls";
import { openRequest, withoutAssertions } from "@/lib/platforms/solana/tx/open";
import { solanaRequest } from "@/lib/platforms/solana/tx/request";
import { decodeTransaction } from "@/lib/platforms/solana/tx/wire";
import type { Connection } from "@/lib/rpc/connection";
import { maxUnitPrice } from "@/lib/runtime/priority-fee";
import { parseSettings } from "@/lib/runtime/settings";
import { startRpcProxy, type RpcProxy } from "@/sandbox/rpc-proxy";
import { deployer, pauseSender } from "@/sandbox/signers";
import { freshConnection } from "../support/rpc";
import { startSolanaNode, type SolanaNode } from "../support/solana-node";
import { asVersion2, lighthouse, naming, sendVersion1, version1 } from "../support/solana-wallets";

const payer = deployer.solana.address;
const other = pauseSender.solana.address;
const calls = [naming(other, deployer)];
const opened = (bytes: Uint8Array) =>
  openRequest({ type: "solana-send", from: payer, transaction: base64.encode(bytes) });

let node: SolanaNode, proxy: RpcProxy, connection: Connection;
beforeAll(async () => {
  node = await startSolanaNode();
  proxy = await startRpcProxy(node.chain.rpcUrl);
  connection = freshConnection(node.chain, proxy.url);
});
afterEach(() => {
  proxy.reset();
  vi.unstubAllEnvs();
});
afterAll(() => Promise.all([node?.chain.stop(), proxy?.stop()]));

describe("a version 1 transaction", () => {
  it("is read with its signature last, whatever its fee and size", () => {
    const large = [...calls, { ...calls[0], data: `0x${"ab".repeat(3000)}` as const }];
    const bytes = version1(large, deployer, other, 2n ** 63n);
    const { signatures, message } = decodeTransaction(bytes);
    expect([signatures, callsOf(message)]).toEqual([[base58.encode(bytes.subarray(-64))], large]);
  });

  it("is refused when cut short, padded or of a later version, and as a request for a wallet", () => {
    const bytes = version1(calls, deployer, other);
    expect(() => decodeTransaction(bytes.subarray(0, -1))).toThrow("ends too soon");
    expect(() => decodeTransaction(Uint8Array.of(...bytes, 0))).toThrow("stray bytes");
    expect(() => decodeTransaction(bytes.with(0, 0x82))).toThrow("version 2");
    expect(() => opened(bytes)).toThrow("version 1");
  });

  it("is served by the sandbox only to a client that asks for it", async () => {
    const signature = await sendVersion1(node.chain.rpcUrl, Array(40).fill(calls[0]), deployer);
    const ask = (version: number) => node.rpc("getTransaction", signature, { maxSupportedTransactionVersion: version });
    expect((await ask(0)).error.code).toBe(-32015);
    expect((await ask(1)).result).toMatchObject({ version: 1, meta: { err: null, fee: 5_007 } });
    expect(await executedTransaction(connection, signature)).toMatchObject({ payer, err: null });
  });
});

it("tells a transaction that cannot be read from one that the node lacks, and takes neither for a success", async () => {
  const signature = await sendVersion1(node.chain.rpcUrl, calls, deployer);
  const answered = (result: unknown) => {
    proxy.reset({ intercept: () => ({ result }) });
    return executedTransaction(connection, signature);
  };
  const transaction = [base64.encode(version1(calls, deployer, other)), "base64"];
  expect(await answered(null)).toBe("missing");
  expect(await answered({ slot: 1, transaction, meta: null })).toBe("missing");
  expect(await answered({ slot: 1, transaction: ["ggEAAA==", "base64"], meta: { err: null } })).toBe("unreadable");
  proxy.reset({ intercept: asVersion2(signature) });
  expect(await executedTransaction(connection, signature)).toBe("unreadable");
});

it("leaves out Lighthouse's assertions, but not its writes, an unknown instruction or another program's", () => {
  const kept = [0, 1, 18, 255].map((kind) => lighthouse(kind, payer));
  kept.push({ ...lighthouse(6, payer), program: other }, { ...lighthouse(6, payer), data: "0x" });
  expect(withoutAssertions([lighthouse(2, payer), ...kept, lighthouse(17, payer)])).toEqual(kept);
});

describe("the priority fee", () => {
  const SETTING = "NTT_CONSOLE_SOLANA_MAX_PRIORITY_FEE";

  it.each([
    ["", 1_000_000n],
    ["0", 0n],
    ["20000000", 20_000_000n],
  ])('is capped on a busy chain by the setting "%s"', async (value, price) => {
    vi.stubEnv(SETTING, value);
    const busy = { result: [{ prioritizationFee: 900_000_000 }] };
    proxy.reset({ intercept: ({ method }) => (method === "getRecentPrioritizationFees" ? busy : undefined) });
    const request: any = await solanaRequest(connection, { payer, calls });
    const [, { data }] = decodeTransaction(base64.decode(request.transaction)).message.instructions;
    expect(Buffer.from(data.slice(4), "hex").readBigUInt64LE()).toBe(price);
    expect(openRequest(request).calls).toEqual(calls);
  });

  it.each([
    ["", 3_000_000n],
    ["50000000", 101_000_000n],
  ])('has the drill ask for enough SOL for ten pauses at the setting "%s"', (value, lamports) => {
    vi.stubEnv(SETTING, value);
    expect(reserveLamports()).toBe(lamports);
  });

  it.each(["0.5", "-1", "50000001"])("is not set by %s", (value) => {
    vi.stubEnv(SETTING, value);
    expect(maxUnitPrice).toThrow(`${SETTING}: Give a whole number`);
    expect(() => parseSettings({ [SETTING]: value })).toThrow(`${SETTING}: Give a whole number`);
  });

  it("never passes the browser above 0.01 SOL", () => {
    const priced = (units: number, unitPrice: number) => () =>
      opened(buildTransaction({ payer, calls, units, unitPrice }).serialize());
    expect(priced(200_000, 50_000_000)).not.toThrow();
    expect(priced(200_000, 50_000_001)).toThrow("cap");
    expect(priced(1_400_000, 7_200_000)).toThrow("cap");
  });
});

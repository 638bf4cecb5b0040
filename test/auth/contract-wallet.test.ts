import { concat, getAddress, hashMessage, type Hex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from "vitest";
import { listAudit } from "@/lib/audit";
import type { Db } from "@/lib/db";
import { evmChainId } from "@/lib/ntt/chains";
import { log } from "@/lib/runtime/log";
import { setEndpoints } from "@/lib/tokens/endpoints";
import { startAnvil } from "@/sandbox/evm/anvil";
import { connectNode } from "@/sandbox/evm/node";
import { installSafes } from "@/sandbox/evm/safes";
import { startRpcProxy, type RpcProxy } from "@/sandbox/rpc-proxy";
import { deployer, multisigSigners } from "@/sandbox/signers";
import { testApi } from "../support/api";
import { emptyDb, testDb } from "../support/db";
import { evmWallet, signingIn, type Wallet } from "./wallets";

vi.stubEnv("NTT_CONSOLE_LOG_LEVEL", "silent");
const [owner, other] = multisigSigners;
let db: Db;
let api: ReturnType<typeof testApi>;
let admin: Awaited<ReturnType<typeof api.as>>;
let home: Awaited<ReturnType<typeof startChain>>;
let away: typeof home;
let awayProxy: RpcProxy;
/** Two Safes with one address, whose owners could change apart, and a Safe that is on one chain alone. */
let [real, copy, single] = [] as unknown as [Wallet, Wallet, Wallet];
const { proof, signIn } = signingIn(() => api);

async function startChain(chain: "Sepolia" | "BaseSepolia") {
  const chainId = evmChainId("Testnet", chain);
  const anvil = await startAnvil(chainId);
  const node = connectNode({ rpcUrl: anvil.rpcUrl, chainId });
  await node.client.setBalance({ address: deployer.evm.address, value: 10n ** 20n });
  const { deploySafe } = await installSafes(node, "1.4.1");
  async function safeOf({ evm }: typeof owner): Promise<Wallet> {
    const address = await deploySafe({ owners: [evm.address], threshold: 1 });
    const sign = (text: string) =>
      privateKeyToAccount(evm.privateKey).signTypedData({
        domain: { chainId, verifyingContract: address },
        types: { SafeMessage: [{ name: "message", type: "bytes" }] },
        primaryType: "SafeMessage",
        message: { message: hashMessage(text) },
      });
    return { platform: "evm", address, chainId, sign };
  }
  return { anvil, node, chainId, safeOf };
}

beforeAll(async () => {
  [db, home, away] = await Promise.all([testDb(), startChain("Sepolia"), startChain("BaseSepolia")]);
  api = testApi(db);
  awayProxy = await startRpcProxy(away.anvil.rpcUrl);
  // The same deployer, factory and salt give the same address on both chains.
  [real, copy] = await Promise.all([home.safeOf(owner), away.safeOf(owner)]);
  single = await home.safeOf(other);
  expect(copy.address).toBe(real.address);
});
beforeEach(async () => {
  await emptyDb(db);
  awayProxy.reset();
  const overrides = { Sepolia: { rpc: [home.anvil.rpcUrl] }, BaseSepolia: { rpc: [awayProxy.url] } };
  await db.$transaction((tx) => setEndpoints(tx, { network: "Testnet", overrides, actor: { type: "system" } }));
  admin = await api.as("admin");
});
afterAll(() => Promise.all([db?.close(), awayProxy?.stop(), home?.anvil.stop(), away?.anvil.stop()]));

const add = async ({ address }: Wallet, fields = {}) =>
  (await admin.post("/api/members", { name: "Council", address, roles: ["admin"], ...fields })).body.member;
const statuses = async (...wallets: Wallet[]) => {
  const found = [];
  for (const wallet of wallets) found.push((await signIn(wallet)).status);
  return found;
};

describe("a contract wallet", () => {
  it("signs in on the chain that the admin named, and on no other", async () => {
    const { id } = await add(real, { chainId: home.chainId });
    expect(await statuses(copy, real, copy)).toEqual([401, 200, 401]);
    expect((await signIn(copy)).text).toContain("signs in on Sepolia");

    const { client } = await signIn(real);
    const path = `/api/members/${id}/wallets/${real.address}`;
    expect((await client.put(path, { chainId: away.chainId })).status).toBe(409);
    expect((await admin.put(path, { chainId: away.chainId })).status).toBe(200);
    expect((await client.delete("/api/emergency/press")).status).toBe(401);
    expect(await statuses(real, copy)).toEqual([401, 200]);
  });

  it("joins as a viewer only where it signs for a multisig, and cannot be linked from elsewhere", async () => {
    const readings = { create: { chain: "Sepolia", signers: [real.address] } };
    await db.token.create({ data: { slug: "token", name: "Token", network: "Testnet", readings } });
    const linkCopy = async () => (await admin.post("/api/auth/link", { ...(await proof(copy)), merge: true })).status;
    expect([...(await statuses(copy)), await linkCopy()]).toEqual([401, 401]);
    expect((await signIn(real)).body.member.wallets).toMatchObject([{ chainId: home.chainId }]);
    expect([...(await statuses(copy)), await linkCopy()]).toEqual([401, 401]);
  });

  it("is bound to the chain on which it was linked", async () => {
    await admin.post("/api/auth/link", await proof(real));
    expect(await statuses(copy, real)).toEqual([401, 200]);
  });
});

describe("a contract wallet with no chain, as earlier releases stored them all", () => {
  it("is bound to the only chain that it is on, once every chain has answered", async () => {
    await add(single);
    const earlier = await api.asMember("Council");
    awayProxy.reset({ intercept: () => ({ error: { code: -32000, message: "no" } }) });
    expect(await statuses(single)).toEqual([401]);
    awayProxy.reset();
    expect((await signIn(single)).body.member.wallets).toMatchObject([{ chainId: home.chainId }]);
    expect((await listAudit(db, { kind: "member.wallet-bound" })).entries).toHaveLength(1);
    expect((await earlier.delete("/api/emergency/press")).status).toBe(401);
  });

  it("goes to no first comer where it is on two, and the last admin gets in by a link in the log", async () => {
    await add(real);
    await admin.delete(`/api/members/${admin.caller.id}`);
    const warn = vi.spyOn(log, "warn");
    expect(await statuses(copy, real)).toEqual([401, 401]);
    const setup = /\/sign-in\?setup=(\w+)/.exec(JSON.stringify(warn.mock.lastCall))![1];
    expect((await signIn(copy, setup)).status).toBe(401);
    expect((await signIn(real, setup)).body.member.roles).toEqual(["admin"]);
    expect(await statuses(copy, real)).toEqual([401, 200]);
  });

  it("is never a key that has delegated to code", async () => {
    const key = evmWallet();
    await add(key);
    // Code that says yes to any signature.
    const lax = getAddress(`0x${"11".repeat(20)}`);
    await home.node.client.setCode({ address: lax, bytecode: "0x631626ba7e60e01b60005260206000f3" });
    await home.node.client.setCode({ address: key.address as Hex, bytecode: concat(["0xef0100", lax]) });
    expect(await statuses({ ...key, chainId: home.chainId, sign: async () => "0x00" }, key)).toEqual([401, 200]);
  });
});

import { ed25519 } from "@noble/curves/ed25519";
import { base58 } from "@scure/base";
import * as kit from "@solana/kit";
import { parseSignInMessageText } from "@solana/wallet-standard-util";
import { stringToBytes, toHex } from "viem";
import { parseSiweMessage } from "viem/siwe";
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { listAudit } from "@/lib/audit";
import { issueSetupLink } from "@/lib/auth";
import type { Db } from "@/lib/db";
import { ORIGIN, testApi } from "../support/api";
import { testDb } from "../support/db";
import { testPause } from "../support/pause";
import { evmWallet, signingIn, solanaWallet, type Wallet } from "./wallets";

vi.stubEnv("NTT_CONSOLE_LOG_LEVEL", "silent");
let db: Db;
let api: ReturnType<typeof testApi>;
let admin: Awaited<ReturnType<typeof signIn>>["client"];

const { proof, present, signIn } = signingIn(() => api);

async function member(wallet: Wallet, roles = ["proposer"]) {
  await admin.post("/api/members", { name: "Signer 1", address: wallet.address, roles });
  return wallet;
}

async function multisigSigner(wallet: Wallet) {
  const readings = { create: { chain: "Sepolia", signers: [wallet.address] } };
  await db.token.create({ data: { slug: wallet.address, name: "Token", network: "Testnet", readings } });
  return wallet;
}

beforeAll(async () => void (api = testApi((db = await testDb()))));
afterAll(() => db.close());
afterEach(() => void vi.useRealTimers());

it("makes one admin from the setup link, however many race for it", async () => {
  const setup = new URL((await issueSetupLink(db))!).searchParams.get("setup")!;
  expect((await signIn(evmWallet(), "wrong")).status).toBe(403);
  const attempts = await Promise.all([evmWallet(), solanaWallet(), evmWallet()].map((wallet) => signIn(wallet, setup)));
  expect(attempts.map(({ status }) => status).sort()).toEqual([200, 403, 403]);
  const winner = attempts.find(({ status }) => status === 200)!;
  admin = winner.client;
  expect(winner.body.member.roles).toEqual(["admin"]);
  expect(winner.headers.get("set-cookie")).toMatch(/HttpOnly; SameSite=Lax/);
  expect(await issueSetupLink(db)).toBeNull();
  expect((await listAudit(db)).entries.map(({ kind }) => kind)).toEqual([
    "session.started",
    "setup.completed",
    "setup.link-issued",
  ]);
});

describe("a Ledger on Solana", () => {
  type Wrap = (text: string, address: string) => ArrayLike<number>;
  const from = (address: string) => ({ requiredSignatories: [{ address }] });
  const applicationDomain = base58.encode(new Uint8Array(32).fill(7));
  const version0: Wrap = (text, address) =>
    kit
      .getOffchainMessageV0Encoder()
      .encode({ version: 0, applicationDomain, content: { format: 1, text }, ...from(address) } as any);
  const version1: Wrap = (content, address) =>
    kit.getOffchainMessageV1Encoder().encode({ version: 1, content, ...from(address) } as any);
  const firstApps: Wrap = (text) => [
    255,
    ...stringToBytes("solana offchain"),
    0,
    1,
    text.length % 256,
    text.length >> 8,
    ...stringToBytes(text),
  ];

  async function wrappedProof(wrap: Wrap, { known = true } = {}) {
    const seed = ed25519.utils.randomPrivateKey();
    const wallet = { ...solanaWallet(), address: base58.encode(ed25519.getPublicKey(seed)) };
    const { message } = await proof(known ? await member(wallet) : wallet);
    const signed = Uint8Array.from(wrap(message, wallet.address));
    return { message, signature: toHex(ed25519.sign(signed, seed)), signedMessage: toHex(signed) };
  }

  it.each(Object.entries({ firstApps, version0, version1 }))("signs in and is linked with %s", async (_name, wrap) => {
    const response = await present(await wrappedProof(wrap));
    expect(response.status).toBe(200);
    const client = api.client({ cookie: response.headers.get("set-cookie")!.split(";")[0] });
    expect((await client.post("/api/auth/link", await wrappedProof(wrap, { known: false }))).status).toBe(200);
  });

  it.each(
    Object.entries<Wrap>({
      "another text": (_text, address) => version1("Hello", address),
      "more text": (text, address) => version1(`${text}\nAnd more`, address),
      "bytes after it": (text, address) => [...Array.from(version0(text, address)), 0],
      "another signer": (text) => version0(text, applicationDomain),
      "any other prefix": (text) => stringToBytes(`Signed: ${text}`),
    }),
  )("is refused with %s in what it signed", async (_name, wrap) => {
    expect((await present(await wrappedProof(wrap))).status).toBe(401);
  });
});

describe.each([
  ["EVM", evmWallet, parseSiweMessage],
  ["Solana", solanaWallet, parseSignInMessageText],
] as const)("signing in on %s", (_name, newWallet, parse) => {
  it("issues a message that wallets can parse, and takes it once", async () => {
    const wallet = await member(newWallet());
    const signed = await proof(wallet);
    expect(parse(signed.message)).toMatchObject({ domain: "127.0.0.1:3000", uri: ORIGIN, address: wallet.address });
    const answers = await Promise.all([present(signed), present(signed)]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 401]);
  });

  it("refuses another key's signature, a malformed one, and an altered message", async () => {
    const wallet = await member(newWallet());
    const signed = await proof(wallet);
    const altered = signed.message.replace("Expiration Time: 2", "Expiration Time: 3");
    expect((await present({ ...signed, signature: await newWallet().sign(signed.message) })).status).toBe(401);
    expect((await present({ ...signed, signature: "0x00" })).status).toBe(401);
    expect((await present({ message: altered, signature: await wallet.sign(altered) })).status).toBe(401);
    expect((await present(signed)).status).toBe(200);
  });

  it("refuses a message for another domain, or one that has expired", async () => {
    const wallet = await member(newWallet());
    const elsewhere = api.client({ host: "localhost:4000", origin: "http://localhost:4000" });
    expect((await present(await proof(wallet, elsewhere))).text).toContain("was not issued by");
    const signed = await proof(wallet);
    vi.setSystemTime(Date.now() + 11 * 60_000);
    expect((await present(signed)).text).toContain("has expired");
  });

  it("admits a multisig's signer as a viewer, until they are removed", async () => {
    const wallet = newWallet();
    expect((await signIn(wallet)).status).toBe(403);
    const { body } = await signIn(await multisigSigner(wallet));
    expect(body.member.roles).toEqual(["viewer"]);
    await admin.delete(`/api/members/${body.member.id}`);
    expect((await signIn(wallet)).text).toContain("was removed");
    expect((await admin.post("/api/auth/link", await proof(wallet))).status).toBe(403);
    expect((await signIn(await member(wallet))).body.member.roles).toEqual(["proposer"]);
  });
});

describe("linking a wallet", () => {
  it("lets either wallet sign in as the one member, merging a viewer that it had made", async () => {
    const { client, body } = await signIn(await member(evmWallet()));
    const second = await multisigSigner(solanaWallet());
    const viewer = await signIn(second);
    const linked = (await client.post("/api/auth/link", await proof(second))).body;
    expect(linked).toMatchObject({ member: { wallets: [{}, {}] }, merged: viewer.body.member });
    expect((await signIn(second)).body.member.id).toBe(body.member.id);
    expect((await viewer.client.get("/api/me")).status).toBe(401);
  });

  it("asks before it merges a viewer who has a name, and says so in the log", async () => {
    const { client } = await signIn(await member(evmWallet()));
    const second = await member(solanaWallet(), ["viewer"]);
    const viewer = await signIn(second);
    const signed = await proof(second);
    expect(await client.post("/api/auth/link", signed)).toMatchObject({
      status: 409,
      body: { errors: [{ path: "merge" }] },
    });
    expect((await viewer.client.get("/api/me")).status).toBe(200);
    expect((await client.post("/api/auth/link", { ...signed, merge: true })).body.merged).toEqual(viewer.body.member);
    expect((await listAudit(db, { kind: "member.removed" })).entries[0]?.summary).toMatch(/^Merged the viewer/);
    expect((await signIn(second)).status).toBe(200);
  });

  it("does not take another member's wallet", async () => {
    expect((await admin.post("/api/auth/link", await proof(await member(evmWallet())))).status).toBe(409);
  });
});

/** A member with two wallets, signed in with each. */
async function withTwoWallets(roles?: string[]) {
  const [evm, solana] = [await member(evmWallet(), roles), solanaWallet()];
  const { client: first, body } = await signIn(evm);
  await first.post("/api/auth/link", await proof(solana));
  return { id: body.member.id as string, evm, solana, first, second: (await signIn(solana)).client };
}

async function withoutDatabase<T>(work: () => Promise<T>) {
  const pause = Object.assign(testPause(db), { outage: () => Promise.reject(new Error("Disk full")) });
  return work().finally(() => Object.assign(pause, { outage: null }));
}

describe("unlinking a wallet", () => {
  it("ends its sessions and no others, and never takes the wallet in use or the only one", async () => {
    const { id, evm, solana, first, second } = await withTwoWallets();
    expect((await first.delete(`/api/me/wallets/${evm.address}`)).text).toContain("You are signed in with");
    expect((await first.delete(`/api/me/wallets/${(await member(evmWallet())).address}`)).status).toBe(404);
    expect((await first.delete(`/api/me/wallets/${solana.address}`)).body.member.wallets).toHaveLength(1);
    expect([(await first.get("/api/me")).status, (await second.get("/api/me")).status]).toEqual([200, 401]);
    expect((await signIn(solana)).status).toBe(403);
    expect((await admin.delete(`/api/members/${id}/wallets/${evm.address}`)).text).toContain("only wallet");
  });

  it("holds in the pause process, even for a session that the database has not heard of yet", async () => {
    const { id, solana, first } = await withTwoWallets(["responder"]);
    const early = await withoutDatabase(() => signIn(solana));
    expect(early.body.database).toBe(false);
    expect((await admin.delete(`/api/members/${id}/wallets/${solana.address}`)).status).toBe(200);
    await withoutDatabase(async () => {
      expect((await first.delete("/api/emergency/press")).status).toBeLessThan(300);
      expect((await early.client.delete("/api/emergency/press")).status).toBe(503);
      expect((await signIn(solana)).status).toBe(503);
    });
    await testPause(db).host.flush();
    expect((await early.client.get("/api/me")).status).toBe(401);
  });
});

it("takes a removed member back, who can then link their other wallet again", async () => {
  const { id, evm, solana, first } = await withTwoWallets();
  await admin.delete(`/api/members/${id}`);
  const { client, body } = await signIn(await member(evm, ["responder"]));
  expect(body.member).toMatchObject({ id, roles: ["responder"], wallets: [{ address: evm.address }] });
  expect((await first.get("/api/me")).status).toBe(401);
  // It may be the stolen one, so it does not come back by itself.
  expect((await signIn(solana)).status).toBe(403);
  expect((await client.post("/api/auth/link", await proof(solana))).status).toBe(200);
  expect((await signIn(solana)).body.member.id).toBe(id);
});

describe("barring an address", () => {
  it("keeps out a signer who was never a member, says that it can still sign, and can be lifted", async () => {
    const wallet = await multisigSigner(solanaWallet());
    const path = `/api/barred/${wallet.address}`;
    const barred = { address: wallet.address, signsOn: [{ network: "Testnet", chain: "Sepolia" }] };
    expect((await admin.put(path)).body).toMatchObject({ barred, warning: expect.stringContaining("can still sign") });
    expect((await admin.get("/api/barred")).body.barred).toContainEqual(expect.objectContaining(barred));
    expect(await signIn(wallet)).toMatchObject({ status: 403, text: expect.stringContaining("is barred") });
    expect((await admin.post("/api/auth/link", await proof(wallet))).status).toBe(403);
    expect((await admin.post("/api/members", { name: "A", address: wallet.address, roles: ["viewer"] })).status).toBe(
      409,
    );
    expect([(await admin.delete(path)).status, (await admin.delete(path)).status]).toEqual([204, 404]);
    expect((await signIn(wallet)).status).toBe(200);
  });

  it("takes it from its member, with its sessions and their API tokens, in the pause process too", async () => {
    const { evm, solana, first, second } = await withTwoWallets(["admin"]);
    const { secret } = (await second.post("/api/api-tokens", { name: "CI", scopes: ["read"] })).body;
    expect((await second.put(`/api/barred/${solana.address}`)).status).toBe(409);
    expect((await first.put(`/api/barred/${solana.address}`)).body.warning).toBeNull();
    const clients = [first, second, api.client({ authorization: `Bearer ${secret}` })];
    expect(await Promise.all(clients.map(async ({ get }) => (await get("/api/me")).status))).toEqual([200, 401, 401]);
    expect((await first.post("/api/auth/link", await proof(solana))).status).toBe(403);
    await withoutDatabase(async () => {
      expect((await second.delete("/api/emergency/press")).status).toBe(503);
      expect((await signIn(solana)).status).toBe(503);
    });
    expect((await admin.put(`/api/barred/${evm.address}`)).text).toContain("only wallet");
  });
});

it("ends a session on sign-out, and after a week", async () => {
  const wallet = await member(evmWallet());
  const [first, second] = [(await signIn(wallet)).client, (await signIn(wallet)).client];
  expect(JSON.stringify(await db.session.findMany())).not.toContain(first.credentials.cookie!.split("=")[1]);
  await first.post("/api/auth/sign-out");
  expect([(await first.get("/api/me")).status, (await second.get("/api/me")).status]).toEqual([401, 200]);
  vi.setSystemTime(Date.now() + 7 * 86_400_000 + 1);
  expect((await second.get("/api/me")).status).toBe(401);
});

import { encodeFunctionData, erc20Abi, parseUnits, type Hex } from "viem";
import { beforeEach, describe, expect, it } from "vitest";
import type { Db } from "@/lib/db";
import { wormholeChainId } from "@/lib/ntt/chains";
import { getProposal } from "@/lib/proposals/store";
import type { Leg } from "@/lib/proposals/types";
import { getToken } from "@/lib/tokens/config";
import { scanTransfers } from "@/lib/transfers/scan";
import type { Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { ownArtifacts } from "@/sandbox/evm/artifacts";
import { createRelay, type Relay } from "@/sandbox/evm/relay";
import { multisigSigners, sandboxSigner } from "@/sandbox/signers";
import { cli, scratch } from "../cli/run";
import { managerCall, readManager } from "../support/evm";
import { driveConsole, type DrivenConsole } from "../support/proposals";
import { useRestoredSandbox } from "../support/restored-sandbox";

const { dir, save } = scratch();
const [holder, recipient] = [multisigSigners[2], sandboxSigner("Recipient").evm.address];
let sandbox: Sandbox, chains: EvmSandboxChain[], db: Db, app: DrivenConsole, relay: Relay, sent: Map<unknown, bigint>;

useRestoredSandbox({ evm: 3, solana: false }, (started) => {
  ({ sandbox, db } = started);
  chains = sandbox.evm;
});
beforeEach(async () => {
  [app, relay, sent] = [await driveConsole(db, sandbox), await createRelay(chains), new Map()];
  for (const to of chains.slice(1)) await chains[0].transfer({ from: holder, amount: 10n ** 20n, to: to.chain });
  await relay.pass();
});

const path = () => `/api/tokens/${app.slug}/transceivers`;
const byChain = async (value: (chain: EvmSandboxChain) => Promise<Hex> | Hex) =>
  Object.fromEntries(await Promise.all(chains.map(async (chain) => [chain.chain, await value(chain)])));

async function send(from: EvmSandboxChain, to: EvmSandboxChain) {
  await from.transfer({ from: holder, amount: parseUnits("1", from.decimals), to: to.chain, recipient });
  sent.set(to, (sent.get(to) ?? 0n) + parseUnits("1", to.decimals));
}

async function expectAllArrived() {
  await relay.pass();
  for (const chain of chains) {
    const call = { address: chain.token, abi: erc20Abi, functionName: "balanceOf", args: [recipient] } as const;
    expect(await chain.client.readContract(call)).toBe(sent.get(chain) ?? 0n);
  }
}

/** What the watcher does by itself: reads the chains, and searches them for transfers. */
async function look() {
  await app.status();
  for (let i = 0; i < 2; i++) await scanTransfers(db, await getToken(db, app.slug));
  return (await app.admin.get(path())).body;
}

async function start(request: object) {
  const { body } = await app.admin.post(path(), request);
  expect(body.errors).toBeUndefined();
  return body;
}

/** Proposes the stage that is open, and executes its legs last first, with a transfer out of and into each chain. */
async function carryStage(stage: string) {
  expect((await look()).migration).toMatchObject({ stage });
  for (const leg of (await app.propose()).legs.toReversed()) {
    expect((await app.carry(leg)).status).toBe("executed");
    const i = chains.findIndex(({ chain }) => chain === leg.chain);
    await send(chains[i], chains[(i + 1) % 3]);
    await send(chains[(i + 2) % 3], chains[i]);
  }
}

async function run(command: string, ...args: string[]) {
  const file = save((await getToken(db, app.slug)).text);
  const overrides = save(JSON.stringify({ chains: sandbox.overrides }));
  const { code, stdout } = await cli(command, file, ...args, "--overrides", overrides, "--json");
  return { code, ...JSON.parse(stdout) };
}

const refusal = async (leg: Leg) => (await app.prepare(leg, "sign", multisigSigners[1])).body.errors?.[0].message;
const serious = async () => (await app.status()).findings.filter(({ severity }: any) => severity !== "note");

describe("a three-chain mesh with transfers flowing", () => {
  it("moves from one transceiver to two of two, and every transfer arrives", async () => {
    await start({ add: await byChain((chain) => chain.deployTransceiver()), threshold: 2 });
    await send(chains[0], chains[1]);
    await carryStage("register");
    await carryStage("peers");

    // Nothing has been relayed. Of thirteen transfers, those that left before their chain's registration hold it up.
    const { migration } = await look();
    const early = ["Sepolia-2", "BaseSepolia-0", "Sepolia-3"];
    expect([migration.stage, migration.transfers.map(({ transfer }: any) => transfer).sort()]).toEqual([
      "drain",
      early.sort(),
    ]);
    expect((await app.tryPropose()).body.errors[0].message).toContain("3 transfers that would be stranded must arrive");
    const held = await run("plan", "--out", dir);
    expect([held.code, held.files, held.migration.transfers.length]).toEqual([1, [], 3]);
    const raise = managerCall(chains[1], "setThreshold", 2);
    const decodeRaise = () => run("decode", raise.data, "--to", raise.to, "--chain", "BaseSepolia");
    const stranding = await decodeRaise();
    expect([stranding.code, stranding.findings.flatMap(({ transfer }: any) => transfer ?? [])]).toEqual([
      1,
      migration.transfers.flatMap(({ transfer, peerChain }: any) => (peerChain === "BaseSepolia" ? transfer : [])),
    ]);

    await relay.pass();
    await send(chains[1], chains[2]);
    expect(await decodeRaise()).toMatchObject({ code: 0, changes: [{ kind: "threshold" }] });
    expect((await run("plan", "--out", dir)).files).toHaveLength(3);
    await carryStage("threshold");
    await expectAllArrived();
    for (const chain of chains) expect(await readManager(chain, "getThreshold")).toBe(2);
    expect([(await look()).migration, await serious(), (await run("status")).code]).toEqual([null, [], 0]);
  }, 240_000);

  it("gains Axelar's transceiver without refusing a send, and loses it again with the thresholds lowered first", async () => {
    const axelar = await byChain((chain) => chain.deployAxelarTransceiver());
    await start({ add: axelar, threshold: 2 });
    await carryStage("register");
    await relay.pass();
    await send(chains[0], chains[1]);
    await carryStage("threshold");
    const { BaseSepolia, ArbitrumSepolia } = axelar;
    expect((await look()).chains.Sepolia.transceivers[1]).toMatchObject({ peers: { BaseSepolia, ArbitrumSepolia } });
    expect(await serious()).toEqual([]);

    await start({ remove: axelar, threshold: 1 });
    expect(await serious()).toEqual([]);
    await carryStage("threshold");
    await carryStage("remove");
    await expectAllArrived();
    expect((await look()).migration).toBeNull();
  }, 240_000);
});

describe("the console", () => {
  /** Registers and peers Axelar's transceivers outside the console. `name` may misspell a chain. */
  async function withAxelar(
    name = (chain: string) => chain.replace(/(.*)Sepolia/, (_, a) => `${a || "ethereum"}-sepolia`).toLowerCase(),
  ) {
    const axelar = await byChain((chain) => chain.deployAxelarTransceiver());
    for (const chain of chains) {
      const peers = chains.filter((peer) => peer !== chain && name(peer.chain));
      const calls = peers.map(({ chain: peer }) => {
        const args = [wormholeChainId(peer), name(peer), axelar[peer]];
        const data = encodeFunctionData({ ...ownArtifacts.AxelarTransceiver, functionName: "setAxelarChainId", args });
        return { to: axelar[chain.chain], data };
      });
      await chain.execSafe(chain.ownerSafe, [...calls, managerCall(chain, "setTransceiver", axelar[chain.chain])]);
    }
    await app.edit(
      Object.fromEntries(chains.map(({ chain }) => [`console.chains.${chain}.transceivers`, [axelar[chain]]])),
    );
    return axelar;
  }
  const thresholds = (value: number) =>
    Object.fromEntries(chains.map(({ chain }) => [`${chain}.transceivers.threshold`, value]));

  it("finds an Axelar peer that is missing or misspelt", async () => {
    await withAxelar((chain) => ({ Sepolia: "Ethereum-Sepolia", BaseSepolia: "base-sepolia" })[chain] ?? "");
    const found = (await serious()).map(({ code, chain, peerChain }: any) => `${code} ${chain} ${peerChain}`);
    expect(found.sort()).toEqual([
      "peer-mismatch ArbitrumSepolia Sepolia",
      "peer-mismatch BaseSepolia Sepolia",
      "route-broken BaseSepolia ArbitrumSepolia",
      "route-broken Sepolia ArbitrumSepolia",
    ]);
    await expect(send(chains[0], chains[2])).rejects.toThrow();
  });

  it("names a transfer that is found late, and lets nobody sign until it arrives or is given up", async () => {
    await send(chains[0], chains[1]);
    await withAxelar();
    await app.edit({ ...thresholds(2), "console.chains.Sepolia.abandonedTransfers": "all" });
    await look();
    const { id, legs } = await app.propose();
    await app.edit({ "console.chains.Sepolia.abandonedTransfers": undefined });
    const named = [{ code: "transfer-stranded", transfer: "Sepolia-2" }];
    expect((await app.admin.get(`/api/proposals/${id}`)).body.findings).toMatchObject(named);
    expect(await refusal(legs[1])).toContain("This belongs to a later stage");

    await app.admin.post(`${path()}/abandon`, { transfer: "Sepolia-2" });
    expect([await refusal(legs[1]), await serious()]).toMatchObject([undefined, named]);
  });

  it("holds back a removal while a cancelled raise is still signed", async () => {
    const axelar = await withAxelar();
    await app.edit(thresholds(2));
    await look();
    const { id, legs } = await app.propose();
    await app.approve(legs[0]);
    await app.admin.post(`/api/proposals/${id}/cancel`, {});
    await start({ remove: axelar, threshold: 1 });
    expect((await app.tryPropose()).text).toContain("once a pending transaction executes too");

    await app.carry(
      await app.addHelper(legs[0], { purpose: "rejection", nonce: (legs[0].payload as any).transaction.nonce }),
    );
    expect((await getProposal(db, id)).open).toBe(false);
    expect((await app.propose()).legs).toHaveLength(3);
  });

  it("refuses a request that cannot be carried out, and saves nothing", async () => {
    const [sepolia] = chains;
    const second = await sepolia.deployTransceiver();
    for (const [request, message] of [
      [{}, "Give a transceiver"],
      [{ add: { Sui: second } }, "not among the chains"],
      [{ add: { Sepolia: recipient } }, "There is no code at"],
      [{ add: { Sepolia: sepolia.transceiver } }, "already names"],
      [{ remove: { Sepolia: sepolia.transceiver } }, "would have no Wormhole transceiver"],
      [{ add: { Sepolia: second }, remove: { Sepolia: sepolia.transceiver } }, "would stop"],
      [{ add: { Sepolia: await sepolia.deployAxelarTransceiver() } }, "names no Axelar transceiver on"],
      [{ threshold: 2 }, "cannot be 2"],
    ] as const) {
      expect((await app.admin.post(path(), request)).text).toContain(message);
    }
    expect((await getToken(db, app.slug)).version).toBe(1);
  });
});

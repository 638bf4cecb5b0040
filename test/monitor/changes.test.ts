import { PublicKey } from "@solana/web3.js";
import { encodeFunctionData, parseAbi, parseUnits, type Hex } from "viem";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import { pda } from "@/lib/platforms/solana/addresses";
import { getProposal } from "@/lib/proposals/store";
import { deployer, multisigSigners, sandboxSigner } from "@/sandbox/signers";
import { setOutboundLimit } from "@/lib/platforms/solana/codec/routes";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { getToken } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";
import { causeOfDrift } from "@/lib/monitor/changes/drift";
import { sentenceOf } from "@/lib/monitor/changes/difference";
import { reversalOf } from "@/lib/monitor/changes/revert";
import { listUnexplained } from "@/lib/monitor/changes/unexplained";
import { editDeployment } from "@/lib/ntt/file";
import { plan } from "@/lib/ntt/plan";
import { scanChain } from "@/lib/monitor/scan";
import { managerCall } from "../support/evm";
import { startWatching, type Watching } from "./support";

let w: Watching;

beforeAll(async () => void (w = await startWatching()));
afterAll(() => w?.stop());
afterEach(async () => {
  w.proxy.reset();
  await w.db.unexplainedChange.deleteMany();
  await w.news();
});

const limit = (tokens: number) => managerCall(w.sepolia, "setOutboundLimit", parseUnits(`${tokens}`, 18));
const bySafe = (...calls: { to: Hex; data: Hex }[]) => w.sepolia.execSafe(w.sepolia.ownerSafe, calls);
const onSafe = (signature: string, ...args: unknown[]) => ({
  to: w.sepolia.ownerSafe,
  data: encodeFunctionData({ abi: parseAbi([`function ${signature}`] as string[]), args }),
});
const lowerCase = (text: unknown) => `${text}`.toLowerCase();
const stateOf = async (chain: "Sepolia") =>
  (await loadObservation(w.db, await getToken(w.db, "demo"))).last[chain]!.state;

describe("a change that no proposal explains", () => {
  it("is not invented by a quiet chain or by a transfer, and a poll stays one round trip", async () => {
    await w.sepolia.transfer({ from: multisigSigners[0], amount: parseUnits("5", 18), to: "BaseSepolia" });
    w.proxy.reset();
    await w.poll("Sepolia", 1);
    expect(w.proxy.stats.roundTrips).toBe(1);
    for (const { chain } of w.sandbox.chains) await w.poll(chain);
    expect(await w.news()).toMatchObject({ entries: [], alerts: [] });
  });

  it("gives one entry and one alert for a limit on a 1.1.0 manager, which emits no event", async () => {
    const { transactionHash, logs } = await w.sepolia.sendAs(w.sepolia.ownerSafe, limit(777));
    expect([w.sepolia.version, logs]).toEqual(["1.1.0", []]);
    await w.sepolia.client.mine({ blocks: 300 });
    // A request reads the chain first, and two watchers then race.
    await w.app.status();
    await Promise.all([w.poll("Sepolia", 3), w.poll("Sepolia", 3)]);
    expect(await w.news()).toMatchObject({
      entries: [
        {
          kind: "change.unexplained",
          actor: { type: "chain", address: w.sepolia.ownerSafe },
          transactionId: transactionHash,
          changes: [{ kind: "outbound-limit", after: "777.000000000000000000" }],
        },
      ],
      alerts: [{ type: "unexplained-change", data: { chain: "Sepolia", transactionId: transactionHash } }],
    });
  });

  it("gives one entry and one alert for a limit on Solana", async () => {
    const { manager, vault: sender } = w.solana;
    const call = setOutboundLimit({ manager, sender }, 42_000_000_000n);
    const transactionId = await w.solana.execSquads([toInstruction(call)]);
    await w.solana.execSquads([]);
    await w.poll("Solana", 4);
    const { entries, alerts } = await w.news();
    expect(entries).toMatchObject([{ transactionId, actor: { address: multisigSigners[0].solana.address } }]);
    expect(alerts).toMatchObject([{ data: { lines: [expect.any(String), expect.stringContaining("→ 42 DEMO")] } }]);
  });

  it("is told by transaction when several were sent while nobody watched", async () => {
    const first = await bySafe(limit(10), managerCall(w.sepolia, "setInboundLimit", parseUnits("11", 18), 1));
    const second = await bySafe(managerCall(w.sepolia, "transferPauserCapability", w.sepolia.ownerSafe));
    await w.poll("Sepolia");
    const { entries, alerts } = await w.news();
    expect(entries.map(({ transactionId, changes }) => [transactionId, changes.length])).toEqual([
      [first.transactionHash, 2],
      [second.transactionHash, 1],
    ]);
    expect(alerts).toHaveLength(2);
  });

  it("finds its transaction by the Safe's logs on a node with no old state, and else says nothing", async () => {
    const pruned = { error: { code: -32000, message: "missing trie node" } };
    w.proxy.reset({
      intercept: ({ method, params }) => (method === "eth_call" && params![1] !== "latest" ? pruned : undefined),
    });
    const { transactionHash, from } = await bySafe(limit(20));
    await w.sepolia.client.mine({ blocks: 100 });
    await w.poll("Sepolia");
    const [entry] = (await w.news()).entries;
    expect([entry.transactionId, lowerCase((entry.actor as any).address)]).toEqual([transactionHash, from]);

    await w.sepolia.sendAs(w.sepolia.ownerSafe, limit(21));
    await w.sepolia.client.mine({ blocks: 100 });
    await w.poll("Sepolia");
    expect((await w.news()).entries).toMatchObject([{ transactionId: null, actor: { type: "chain" } }]);
  });

  it("is told even if it is changed back after one poll", async () => {
    await bySafe(limit(9_000_000));
    await w.poll("Sepolia", 1);
    await bySafe(limit(21));
    await w.poll("Sepolia");
    expect((await w.news()).kinds).toEqual(["change.unexplained", "change.unexplained"]);
  });

  it("covers a Safe's owners, threshold, modules and guard", async () => {
    const stranger = sandboxSigner("Stranger").evm.address;
    const added = await bySafe(
      onSafe("addOwnerWithThreshold(address,uint256)", stranger, 1n),
      onSafe("enableModule(address)", stranger),
      onSafe("setGuard(address)", stranger),
    );
    await w.poll("Sepolia");
    const { entries, alerts } = await w.news();
    expect(entries).toMatchObject([{ transactionId: added.transactionHash }]);
    expect(alerts[0].data.lines.slice(1).map((line: string) => line.split(", ")[1])).toEqual([
      `owner ${stranger} → added`,
      "threshold 2 → 1",
      `module ${stranger} → added`,
      `guard none → ${stranger}`,
    ]);

    const [{ id }] = await w.open();
    expect((await w.app.admin.post(`${w.path}/${id}/revert`)).status).toBe(409);
    const { version } = await getToken(w.db, "demo");
    expect((await w.app.admin.post(`${w.path}/${id}/adopt`)).body).toEqual({ version });
    await w.sepolia.sendAs(w.sepolia.ownerSafe, onSafe("setGuard(address)", `0x${"0".repeat(40)}`));
    await w.sepolia.sendAs(w.sepolia.ownerSafe, onSafe("changeThreshold(uint256)", 2n));
    await w.poll("Sepolia");
  });

  it("covers the members of a Squads multisig", async () => {
    const key = new PublicKey(deployer.solana.address);
    const transactionId = await w.solana.changeMultisig([
      { __kind: "AddMember", newMember: { key, permissions: { mask: 7 } } },
    ]);
    await w.poll("Solana");
    expect((await w.news()).entries).toMatchObject([
      { transactionId, summary: expect.stringContaining(`member ${key} → added`) },
    ]);
  });

  it("covers upgrades on both platforms", async () => {
    const implementation = await w.sepolia.deployManagerImplementation("1.1.0");
    const { transactionHash } = await bySafe(managerCall(w.sepolia, "upgrade", implementation));
    await w.poll("Sepolia");
    expect((await w.news()).entries).toMatchObject([
      { transactionId: transactionHash, changes: [{ kind: "upgrade", after: { address: implementation } }] },
    ]);

    const { manager, vault } = w.solana;
    const buffer = await w.solana.writeBuffer(vault);
    const sysvars = ["SysvarRent111111111111111111111111111111111", "SysvarC1ock11111111111111111111111111111111"];
    const keys = [pda.programData(manager), manager, buffer, vault, ...sysvars, vault].map((address, i) => ({
      pubkey: new PublicKey(address),
      isWritable: i < 4,
      isSigner: i === 6,
    }));
    const programId = new PublicKey("BPFLoaderUpgradeab1e11111111111111111111111");
    const transactionId = await w.solana.execSquads([{ programId, keys, data: Buffer.from([3, 0, 0, 0]) }]);
    await w.solana.increaseTime(1);
    await w.poll("Solana");
    expect((await w.news()).entries).toMatchObject([
      { transactionId, summary: expect.stringContaining("code deployed") },
    ]);
  });

  it("covers a peer under an unknown chain id, but not one that the first scan finds", async () => {
    const addPeer = (id: number) => bySafe(managerCall(w.sepolia, "setPeer", id, toUniversal(w.base.manager), 6, 0n));
    const scan = async () => {
      await scanChain(w.db, await getToken(w.db, "demo"), await stateOf("Sepolia"));
      await w.poll("Sepolia");
    };
    await addPeer(60_001);
    await scan();
    expect(Object.keys((await stateOf("Sepolia")).peers)).toContain("#60001");
    expect((await w.news()).entries).toEqual([]);
    await addPeer(60_002);
    await scan();
    expect((await w.news()).entries).toMatchObject([{ changes: [{ kind: "manager-peer", peerChain: "#60002" }] }]);
  });
});

describe("a fork or a slow node", () => {
  it("invents nothing when a node lags behind a change", async () => {
    await bySafe(limit(30));
    await w.sepolia.increaseTime(60);
    await w.poll("Sepolia");
    await w.news();
    w.proxy.reset({ lagBlocks: 2 });
    await w.poll("Sepolia");
    w.proxy.reset();
    await w.poll("Sepolia");
    expect(await w.news()).toMatchObject({ entries: [], alerts: [] });
  });

  it("tells nothing of a change whose block loses before the next poll", async () => {
    const fork = await w.sepolia.snapshot();
    await bySafe(limit(31));
    await w.poll("Sepolia", 1);
    await w.sepolia.revert(fork);
    await w.sepolia.client.mine({ blocks: 3 });
    await w.poll("Sepolia", 3);
    expect(await w.news()).toMatchObject({ entries: [], alerts: [] });
  });

  it("takes back a change that was told, and tells it no second time when it is mined again", async () => {
    const fork = await w.sepolia.snapshot();
    const { transactionHash } = await bySafe(limit(32));
    const request = w.sepolia.client.request as (request: object) => Promise<unknown>;
    const raw = await request({ method: "eth_getRawTransactionByHash", params: [transactionHash] });
    await w.sepolia.client.mine({ blocks: 5 });
    await w.poll("Sepolia");
    expect((await w.news()).types).toEqual(["unexplained-change"]);

    // The winning fork is the shorter one.
    await w.sepolia.revert(fork);
    await w.sepolia.increaseTime(600);
    await w.poll("Sepolia");
    expect(await w.news()).toMatchObject({ kinds: ["change.undone"], alerts: [] });
    expect(await w.open()).toEqual([]);

    await request({ method: "eth_sendRawTransactionSync", params: [raw] });
    await w.poll("Sepolia");
    expect(await w.news()).toMatchObject({ kinds: ["change.restored"], alerts: [] });
    expect(await w.open()).toMatchObject([{ transactionId: transactionHash }]);
  });
});

describe("dealing with one", () => {
  const inBase = (name: string, ...args: unknown[]) =>
    w.base.execSafe(w.base.ownerSafe, [managerCall(w.base, name, ...args)]);
  const limits = async () => JSON.parse((await getToken(w.db, "demo")).text).chains.BaseSepolia.limits;

  it("adopts it into the config, and keeps the edits that await a proposal", async () => {
    const { inbound } = await limits();
    await w.app.edit({ "BaseSepolia.limits.inbound.Solana": "123.0" });
    await inBase("setOutboundLimit", 55_000_000n);
    await w.poll("BaseSepolia");
    const [{ id }] = await w.open();
    expect((await w.app.admin.post(`${w.path}/${id}/adopt`, { note: "Agreed" })).status).toBe(200);
    expect(await limits()).toMatchObject({ outbound: "55.000000", inbound: { Solana: "123.0" } });
    expect((await w.news()).kinds).toEqual(["change.unexplained", "change.adopted"]);
    expect((await w.app.admin.post(`${w.path}/${id}/adopt`)).status).toBe(404);
    await w.app.edit({ "BaseSepolia.limits.inbound.Solana": inbound.Solana });
  });

  it("reverts to the last value that anyone agreed to, and closes once that has executed", async () => {
    for (const units of [66_000_000n, 77_000_000n]) {
      await inBase("setOutboundLimit", units);
      await w.poll("BaseSepolia");
    }
    const [first, second] = await w.open();
    expect((await w.app.admin.post(`${w.path}/${first.id}/adopt`)).text).toContain("no longer holds");
    const { proposal } = (await w.app.admin.post(`${w.path}/${second.id}/revert`)).body;
    expect(proposal.legs[0].changes).toMatchObject([{ before: "77.000000", after: "55.000000" }]);
    expect(await w.open()).toHaveLength(2);
    await w.news();

    await w.app.carry((await getProposal(w.db, proposal.id)).legs[0]);
    await w.poll("BaseSepolia");
    expect(await w.open()).toEqual([]);
    expect((await w.news()).kinds).toEqual(["change.overridden", "change.overridden"]);
  });

  it("words a revert from what the chain holds now, and blames the drift on no version of the config", async () => {
    for (const units of [110_000_000n, 5_500_000n]) {
      await inBase("setOutboundLimit", units);
      await w.poll("BaseSepolia");
    }
    const token = await getToken(w.db, "demo");
    const { readings, last } = await loadObservation(w.db, token);
    const open = await listUnexplained(w.db, { tokenSlug: "demo" });
    const reversal = reversalOf(last.BaseSepolia!.state, open[1], open);
    expect(reversal.map((change) => sentenceOf(change))).toEqual([
      "BaseSepolia: outbound 5.5 → 55 tokens per day, 10×",
    ]);

    const text = editDeployment(token.text, [
      { path: ["chains", "BaseSepolia", "limits", "inbound", "Solana"], value: "9.0" },
    ]);
    await w.app.admin.put("/api/tokens/demo/config", { text, note: "Less from Solana" });
    const edited = await getToken(w.db, "demo");
    const [outbound, inbound] = plan(edited.deployment, readings).changes.filter(
      ({ chain }) => chain === "BaseSepolia",
    );
    expect(await causeOfDrift(w.db, edited, [outbound])).toEqual({ outside: 1, note: null });
    expect(await causeOfDrift(w.db, edited, [inbound])).toEqual({ outside: 0, note: "Less from Solana" });
    await w.db.unexplainedChange.deleteMany();
    expect(await causeOfDrift(w.db, edited, [outbound, inbound])).toEqual({ outside: 0, note: null });
  });

  it("keeps a pending edit of the very setting that it adopts, and says so", async () => {
    await w.app.edit({ "BaseSepolia.limits.outbound": "300.0" });
    await inBase("setOutboundLimit", 88_000_000n);
    await w.poll("BaseSepolia");
    const [{ id }] = await w.open();
    const { body } = await w.app.admin.post(`${w.path}/${id}/adopt`);
    expect(body.kept).toMatchObject([{ kind: "outbound-limit", before: "88.000000", after: "300.000000" }]);
    expect([Number((await limits()).outbound), await w.open()]).toEqual([300, []]);
  });

  it("reverts a transceiver that was added, with the threshold that came with it", async () => {
    const transceiver = await w.base.deployTransceiver();
    const calls = [managerCall(w.base, "setTransceiver", transceiver), managerCall(w.base, "setThreshold", 2)];
    await w.base.execSafe(w.base.ownerSafe, calls);
    await w.poll("BaseSepolia");
    const [{ id, changes }] = await w.open();
    expect(changes.map(({ kind }: any) => kind)).toEqual(["transceiver-add", "threshold"]);
    const { body } = await w.app.admin.post(`${w.path}/${id}/revert`);
    expect(body.errors).toBeUndefined();
    await w.app.carry((await getProposal(w.db, body.proposal.id)).legs[0]);
    await w.poll("BaseSepolia");
    expect(await w.open()).toEqual([]);
  });
});

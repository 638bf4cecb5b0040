import { encodeFunctionData, numberToHex, parseAbi } from "viem";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import type { Worker } from "@/lib/db/job";
import { toUniversal } from "@/lib/ntt/address";
import { wormholeChainId } from "@/lib/ntt/chains";
import { messageIdOf } from "@/lib/ntt/transfers/transfer";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import { getAccounts } from "@/lib/platforms/solana/client";
import { keepMining } from "@/sandbox/blocks";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { forger, forgeVaa } from "@/sandbox/forge";
import type { Behaviour } from "@/sandbox/rpc-proxy";
import { behind, direct, sandbox, sepolia, solana, useSandbox } from "../pause/support";
import { managerCall, readManager } from "../support/evm";
import { carry, deliver, forge, holder, queueOnSolana, send, setClocks, units } from "./bridge";
import { startGuards, type Rig, type RigOptions } from "./rig";

useSandbox({ arm: false });

let base: EvmSandboxChain, rig: Rig, mining: Worker;
const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 60_000, interval: 50 });
const guard = async (options?: RigOptions) => (rig = await startGuards(sandbox, options));
const reasons = () => rig.waiting().map(({ reason }) => reason);

/** A sweep that is under way may have begun before now, so it waits for two. */
async function settled() {
  for (let round = 0; round < 2; round++) {
    for (const post of rig.posts()) await Promise.all(post.guard.endpoints.map((endpoint) => post.sweep(endpoint)));
  }
  await eventually(() => rig.isSettled(0)).toBe(true);
}

beforeEach(async () => {
  base = sandbox.evm[1]!;
  await setClocks(sandbox);
  await carry(sepolia, base, 3_000n);
  mining = keepMining(sandbox.evm, 0.3);
});
afterEach(async () => {
  rig?.stop();
  await mining.stop();
});

const everyWay = () =>
  [
    [sepolia, base],
    [base, sepolia],
    [sepolia, solana],
    [solana, base],
  ] as const;

describe("matching a delivery to its send", () => {
  it("passes honest transfers, and catches a forged id behind transfers in flight, in every direction", async () => {
    await guard();
    const expected = [];
    for (const [from, to] of everyWay()) {
      await carry(from, to, 7n);
      await send(from, to, 500n);
      const transactionId = await forge({ from, to, whole: 400n });
      const recipient = (to === solana ? forger.solana : forger.evm).address;
      expected.push({ rule: "unbacked-delivery", chain: to.chain, from: from.chain, transactionId, recipient });
    }
    await settled();

    expect(rig.evidence()).toHaveLength(4);
    for (const each of expected) expect(rig.evidence()).toContainEqual(expect.objectContaining(each));
    expect(rig.found.map(({ isFresh, evidence }) => [isFresh, Number(evidence.amount)])).toEqual(
      Array(4).fill([true, 400]),
    );
    expect(rig.evidence().find(({ chain }) => chain === "Sepolia")!.message).toMatch(
      /^Sepolia delivered 400 \w+ for 0x\w+, which BaseSepolia never sent: on BaseSepolia, no transfer has been given its id\.$/,
    );
  });

  it("catches a real id with another amount", async () => {
    await guard();
    for (const [from, to] of everyWay()) {
      const { messageId, sender, recipient } = parseVaa(await send(from, to, 5n)).message;
      await forge({ from, to, whole: 50n, messageId, sender, recipient });
    }
    await settled();
    expect(rig.evidence().map(({ message }) => message)).toEqual(
      Array(4).fill(expect.stringMatching(/is another one/)),
    );
  });

  it("catches one that the limit holds in the queue", async () => {
    await guard();
    for (const [from, to] of everyWay()) await forge({ from, to, whole: 25_000n });
    await settled();
    expect(rig.evidence()).toMatchObject(
      Array(4).fill({ message: expect.stringMatching(/ queued 25,000 /), wasHeld: true }),
    );
  });

  it("catches one that is only partly attested, and one whose send still waits in the outbound queue", async () => {
    const second = await base.deployTransceiver();
    await base.sendAs(base.ownerSafe, managerCall(base, "setTransceiver", second));
    await base.sendAs(base.ownerSafe, managerCall(base, "setThreshold", 2));
    await guard();
    await forge({ from: sepolia, to: base, whole: 9n });
    await forge((await queueOnSolana(solana, sepolia, 11n)).message);
    const messageId = messageIdOf(await readManager(sepolia, "nextMessageSequence"));
    await sepolia.transfer({ from: holder, amount: units(sepolia, 12_000n), to: "Solana", queue: true });
    await forge({ from: sepolia, to: solana, whole: 12n, messageId });
    await settled();
    expect(
      rig
        .evidence()
        .map(({ message }) => message)
        .sort(),
    ).toEqual([
      expect.stringMatching(/^BaseSepolia attested 9 /),
      expect.stringMatching(/^Sepolia delivered 11 .* still waits in the outbound queue/),
      expect.stringMatching(/^Solana delivered 12 .* still waits in the outbound queue/),
    ]);
  });

  it("judges a delivery whose calldata does not show the message", async () => {
    const rewrite: Behaviour["rewrite"] = ({ method }, result: any) =>
      method === "eth_getTransactionByHash" && result ? { ...result, input: "0x" } : result;
    await guard({ overrides: (await behind("BaseSepolia", { rewrite })).overrides });
    await carry(sepolia, base, 3n);
    await carry(solana, base, 4n);
    const transactionId = await forge({ from: sepolia, to: base, whole: 60n });
    await settled();
    expect(rig.evidence()).toEqual([expect.objectContaining({ transactionId, amount: "60.000000" })]);
  });
});

describe("a verdict that is not yet known", () => {
  it("waits for a source that lags, says so if it lasts, and then that it has caught up", async () => {
    const source = await behind("Sepolia", {});
    await guard({ overrides: source.overrides, doubtAfterMs: 1_500 });
    await mining.stop();
    await sepolia.client.mine({ blocks: 3 });
    source.list[0]!.reset({ lagBlocks: 3 });
    await carry(sepolia, base, 21n);

    await eventually(reasons).toEqual(["Sepolia cannot tell yet: it has shown no block since the delivery."]);
    await eventually(() => rig.doubts.map(([{ title }, change]) => [title, change])).toEqual([
      ["it is not yet known whether a delivery to BaseSepolia was sent", "begun"],
    ]);
    source.list[0]!.reset();
    await settled();
    await eventually(() => rig.doubts.map(([, change]) => change)).toEqual(["begun", "ended"]);
    expect(rig.found).toEqual([]);
  });

  it("keeps a forgery through an outage of its source and a restart, and trips on it once", async () => {
    const source = await behind("Sepolia", {});
    await guard({ overrides: source.overrides });
    source.list[0]!.reset({ fault: "500" });
    const transactionId = await forge({ from: sepolia, to: base, whole: 30n });
    await eventually(reasons).toEqual([expect.stringMatching(/^Sepolia could not be asked/)]);
    rig.save();
    await rig.restart();
    expect(rig.found).toEqual([]);

    source.list[0]!.reset();
    await eventually(rig.evidence).toEqual([expect.objectContaining({ transactionId })]);
    await rig.restart();
    await settled();
    expect(rig.found).toEqual([expect.objectContaining({ isFresh: true })]);
  });

  it("never trips for a source that is not managed, and says so once", async () => {
    await guard({ without: "Solana", doubtAfterMs: 0 });
    await forge({ from: solana, to: base, whole: 1n });
    await forge({ from: solana, to: base, whole: 2n });
    await settled();
    expect(rig.found).toEqual([]);
    expect(rig.doubts.filter(([{ isFinal }]) => isFinal).map(([{ title }]) => title)).toEqual([
      "deliveries from Solana to BaseSepolia cannot be checked",
    ]);
  });

  it("says so where a transaction is in a format that it cannot read", async () => {
    const error = { code: -32015, message: "Transaction version (9) is not supported by the requesting client." };
    const intercept = ({ method }) => (method === "getTransaction" ? { error } : undefined);
    await guard({ overrides: (await behind("Solana", { intercept })).overrides });
    await carry(sepolia, solana, 1n);
    await eventually(() => rig.doubts.map(([{ title }]) => title)).toEqual([
      "a transaction on Solana could not be read",
    ]);
    expect(rig.found).toEqual([]);
  });

  it("does not trip where a reorganisation undoes both the send and the delivery", async () => {
    const source = await behind("Sepolia", {});
    await guard({ overrides: source.overrides });
    source.list[0]!.reset({ fault: "500" });
    const snapshots = [await sepolia.snapshot(), await base.snapshot()];
    await carry(sepolia, base, 8n);
    await eventually(reasons).toEqual([expect.stringMatching(/could not be asked/)]);
    await Promise.all([sepolia.revert(snapshots[0]), base.revert(snapshots[1])]);
    await setClocks(sandbox);
    source.list[0]!.reset();
    await eventually(reasons).toEqual(["BaseSepolia does not show its transaction."]);
    expect(rig.found).toEqual([]);
  });
});

describe("one lying provider of three", () => {
  const hidesLogs: Behaviour = { rewrite: ({ method }, result) => (method === "eth_getLogs" ? [] : result) };
  const deniesSends: Behaviour = {
    rewrite: ({ method, params }: any, result) =>
      method === "eth_getLogs" ? [] : params?.[0]?.data === "0x23d75e31" ? numberToHex(0, { size: 32 }) : result,
  };

  it("can neither hide a forgery nor make an honest transfer look like one", async () => {
    const [source, destination] = [
      await behind("Sepolia", deniesSends, {}, {}),
      await behind("BaseSepolia", hidesLogs, {}, {}),
    ];
    await guard({ overrides: { ...source.overrides, ...destination.overrides } });
    await carry(sepolia, base, 14n);
    const transactionId = await forge({ from: sepolia, to: base, whole: 15n });
    await eventually(() => rig.evidence().length).toBe(1);
    await settled();
    expect(rig.evidence()).toEqual([expect.objectContaining({ rule: "unbacked-delivery", transactionId })]);
  });
});

describe("the further rules", () => {
  const tokenAbi = parseAbi(["function mint(address, uint256)", "function transfer(address, uint256)"]);
  const pay = (chain: EvmSandboxChain, functionName: "mint" | "transfer", whole: bigint) => {
    const data = encodeFunctionData({ abi: tokenAbi, functionName, args: [forger.evm.address, units(chain, whole)] });
    return chain.sendAs(chain.manager, { to: chain.token, data });
  };

  it("catches tokens that are minted or unlocked with no delivery, among honest ones", async () => {
    await guard();
    await carry(sepolia, solana, 40n);
    await carry(base, sepolia, 40n);
    await pay(base, "mint", 17n);
    await pay(sepolia, "transfer", 18n);
    const data = Buffer.from((await getAccounts(direct("Solana"), [solana.token])).accounts[0]!.data);
    data.writeBigUInt64LE(data.readBigUInt64LE(36) + units(solana, 19n), 36);
    await solana.setAccount(solana.token, { data });
    await eventually(() =>
      rig
        .evidence()
        .map(({ message }) => message)
        .sort(),
    ).toEqual([
      expect.stringMatching(/^17 \w+ were minted on BaseSepolia for 0x\w+, with no delivery/),
      expect.stringMatching(/^18 \w+ left the manager on Sepolia for 0x/),
      expect.stringMatching(/^19 \w+ were minted on Solana, with no delivery/),
    ]);
    await rig.restart();
    await settled();
    expect(rig.found.map(({ isFresh }) => isFresh)).toEqual([true, true, true]);
  });

  it("catches a peer that changes with no proposal, and still judges what that peer then sends", async () => {
    await guard();
    const repoint = (from: typeof sepolia | typeof solana, address: string) =>
      base.sendAs(
        base.ownerSafe,
        managerCall(
          base,
          "setPeer",
          wormholeChainId(from.chain),
          toUniversal(address),
          from.decimals,
          units(base, 10_000n),
        ),
      );
    const after = { address: toUniversal(holder.evm.address), decimals: 9 };
    rig.proposed.push([{ kind: "manager-peer", chain: "BaseSepolia", peerChain: "Solana", before: null, after }]);
    await repoint(solana, holder.evm.address);
    await base.sendAs(base.ownerSafe, managerCall(base, "setOutboundLimit", 1n));
    await repoint(sepolia, forger.evm.address);
    await eventually(rig.evidence).toEqual([
      expect.objectContaining({ rule: "unproposed-change", chain: "BaseSepolia" }),
    ]);
    expect(rig.evidence()[0]!.message).toMatch(/^No proposal made this change\. BaseSepolia.*Sepolia/);

    await deliver(base, await forgeVaa({ from: { ...sepolia, manager: forger.evm.address }, to: base, whole: 2n }));
    await eventually(() => rig.evidence().map(({ rule }) => rule)).toEqual(["unproposed-change", "unbacked-delivery"]);
  });

  it("catches more than a share of a route's limit, once, and keeps quiet for a rule that is off", async () => {
    const rules = { "unexplained-supply": "off", "unproposed-change": "off", "high-inflow": "alert" } as const;
    await guard({ settings: { rules, inflow: { percent: 10, minutes: 5 } } });
    await base.sendAs(base.ownerSafe, managerCall(base, "transferOwnership", forger.evm.address));
    for (const [from, whole] of [
      [sepolia, 600n],
      [solana, 900n],
      [sepolia, 400n],
    ] as const)
      await carry(from, base, whole);
    await settled();
    expect(rig.found).toEqual([]);
    await carry(sepolia, base, 1n);
    await settled();
    await carry(sepolia, base, 2n);
    await settled();
    expect(rig.evidence().map(({ message }) => message)).toEqual([
      expect.stringMatching(
        /^1,001 \w+ reached BaseSepolia from Sepolia within 5 minutes: more than 10% of the limit of 10,000/,
      ),
    ]);
  });
});

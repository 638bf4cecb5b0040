import { encodeFunctionData, parseUnits, type Hex } from "viem";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { checkConditions } from "@/lib/alerts/conditions";
import { toUniversal } from "@/lib/ntt/address";
import { wormholeChainId } from "@/lib/ntt/chains";
import { setThreshold } from "@/lib/platforms/solana/codec/transceivers";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { getToken } from "@/lib/tokens/config";
import { summarizeTokens } from "@/lib/tokens/summary";
import { ownArtifacts } from "@/sandbox/evm/artifacts";
import { signPublished } from "@/sandbox/evm/guardian";
import { callTo } from "@/sandbox/evm/node";
import { multisigSigners } from "@/sandbox/signers";
import { cli, scratch } from "../cli/run";
import { startReceiver } from "../support/alert-receiver";
import { managerCall } from "../support/evm";
import { startPager, startWatching, type Watching } from "./support";

const { dir, save } = scratch();
let w: Watching;

beforeAll(async () => void (w = await startWatching()));
afterAll(() => w?.stop());

const brief = (findings: any[]) =>
  findings
    .filter(({ severity }) => severity !== "note")
    .map(({ severity, code, chain, peerChain }) => [severity, code, chain, peerChain].join(" ").trim());
const findings = async () => brief((await w.app.status()).findings);
const summary = async () => (await summarizeTokens(w.db))[0];

async function run(command: string, ...args: string[]) {
  const file = save((await getToken(w.db, "demo")).text);
  const overrides = save(JSON.stringify({ chains: w.sandbox.overrides }));
  const { code, stdout } = await cli(command, file, ...args, "--overrides", overrides, "--json");
  return [code, brief(JSON.parse(stdout).findings)];
}

async function alerts() {
  await checkConditions(w.db);
  await checkConditions(w.db, Date.now() + 60_000);
  return (await w.news()).alerts.filter(({ type }) => type === "critical-finding").map(({ data }) => data.title);
}

// The tests follow one deployment, in order.
describe("a threshold that a chain's peers cannot meet", () => {
  const intoBase = ["Sepolia", "Solana"].map((from) => `critical route-broken ${from} BaseSepolia`);
  let second: Hex, vaa: Hex;
  const onSecond = (functionName: string, ...args: unknown[]) =>
    w.base.sendAs(w.base.ownerSafe, {
      to: second,
      data: encodeFunctionData({ abi: w.base.abis.transceiver, functionName, args }),
    });
  const minted = () =>
    w.base.client.readContract({ address: w.base.token, abi: ownArtifacts.DemoToken.abi, functionName: "totalSupply" });

  it("is not built by `plan`, and is critical in `decode`", async () => {
    second = await w.base.deployTransceiver();
    await w.app.edit({ "console.chains.BaseSepolia.transceivers": [second], "BaseSepolia.transceivers.threshold": 2 });
    const held = intoBase.map((finding) => finding.replace("critical route-broken", "warning change-blocked"));
    expect(await run("plan", "--out", dir)).toEqual([1, held]);
    const calls = [managerCall(w.base, "setTransceiver", second), managerCall(w.base, "setThreshold", 2)];
    const transactions = calls.map(({ to, data }) => ({ to, data, value: "0" }));
    const batch = {
      version: "1.0",
      chainId: "84532",
      meta: { createdFromSafeAddress: w.base.ownerSafe },
      transactions,
    };
    expect(await run("decode", save(JSON.stringify(batch)))).toEqual([1, intoBase]);
  });

  it("strands a transfer once it has executed, and shows in `status`, the token list and an alert", async () => {
    await w.app.carry((await w.app.propose()).legs[0]);
    await w.base.sendAs(w.base.ownerSafe, managerCall(w.base, "setThreshold", 2));
    const sent = await w.sepolia.transfer({ from: multisigSigners[0], amount: parseUnits("5", 18), to: "BaseSepolia" });
    [vaa] = await signPublished(w.sepolia, sent);
    await w.base.redeem(vaa);
    expect(await minted()).toBe(0n);

    expect([await findings(), await run("status")]).toEqual([intoBase, [1, intoBase]]);
    expect(await summary()).toMatchObject({ sync: "in-sync", troubles: [{ text: "2 routes broken" }] });
    expect(await alerts()).toEqual([
      "Critical finding for DEMO on Sepolia: route-broken",
      "Critical finding for DEMO on Solana: route-broken",
    ]);
  });

  it("stands while its sender cannot be read, and is told to a channel that is added then, and to no other", async () => {
    w.proxy.reset({ fault: "401" });
    onTestFinished(() => w.proxy.reset());
    expect((await findings()).sort()).toEqual(intoBase);
    expect(await summary()).toMatchObject({ critical: 2, unread: 1 });

    const late = await startReceiver();
    onTestFinished(async () => void (await late.stop()));
    const channel = { name: "Late", kind: "webhook", url: late.url, causes: ["critical-finding"] };
    const { id } = (await w.app.admin.post("/api/alert-channels", channel)).body;
    expect([await alerts(), await alerts()]).toEqual([[], []]);
    expect(late.taken.map(({ body }) => body.data.chain).sort()).toEqual(["Sepolia", "Solana"]);
    await w.app.admin.delete(`/api/alert-channels/${id}`);
  });

  it("is met, with a warning, by two transceivers that accept one message", async () => {
    const pager = await startPager(w, "critical-finding");
    await alerts();
    expect(await pager.open()).toHaveLength(2);
    await onSecond("setWormholePeer", wormholeChainId("Sepolia"), toUniversal(w.sepolia.transceiver));
    await onSecond("receiveMessage", vaa);
    expect(await minted()).toBe(parseUnits("5", 6));
    expect(await findings()).toEqual([intoBase[1], "warning attestation-shared Sepolia BaseSepolia"]);
    await w.app.carry((await w.app.propose({ "BaseSepolia.transceivers.threshold": 1 })).legs[0]);
    expect([await findings(), (await summary()).troubles]).toEqual([[], []]);
    expect([await alerts(), await pager.open()]).toEqual([[], []]);
    // Once each, although a channel was added and a chain was unread meanwhile.
    const logged = await w.db.auditEntry.findMany({ where: { area: "finding" } });
    expect(logged.map(({ chain, kind }) => `${chain} ${kind}`).sort()).toEqual(
      ["Sepolia", "Solana"].flatMap((chain) => [`${chain} finding.cleared`, `${chain} finding.raised`]),
    );
  });

  it("is as critical on Solana", async () => {
    const program = await w.solana.deployProgram();
    const edits = { "console.chains.Solana.transceivers": [program], "Solana.transceivers.threshold": 2 };
    for (const leg of (await w.app.propose(edits)).legs) await w.app.carry(leg);
    await w.solana.execSquads([toInstruction(setThreshold({ manager: w.solana.manager, sender: w.solana.vault }, 2))]);
    expect(await findings()).toEqual(["Sepolia", "BaseSepolia"].map((from) => `critical route-broken ${from} Solana`));
    for (const leg of (await w.app.propose({ "Solana.transceivers.threshold": 1 })).legs) await w.app.carry(leg);
  });
});

describe("a chain that cannot be read", () => {
  it("clears no shortfall, and leaves a gap in its capacity history", async () => {
    const { base, sepolia } = w;
    await base.sendAs(base.manager, callTo(base.token, ownArtifacts.DemoToken, "mint", [base.manager, 1n]));
    await w.app.status();
    await w.poll("Sepolia", 1);
    expect(await findings()).toEqual(["critical undercollateralized Sepolia"]);

    w.proxy.reset({ fault: "401" });
    await w.poll("Sepolia", 1);
    const during = Date.now();
    expect(await findings()).toEqual(["critical undercollateralized Sepolia"]);

    await sepolia.transfer({ from: multisigSigners[0], amount: parseUnits("1", 18), to: "BaseSepolia" });
    w.proxy.reset();
    await w.poll("Sepolia", 1);
    expect(await findings()).toEqual([]);
    const query = new URLSearchParams({ network: "Testnet", chain: "Sepolia", manager: sepolia.manager });
    const runs: any[] = (await w.app.admin.get(`/api/capacity?${query}`)).body.routes.outbound;
    expect([runs[0].from < during, runs.some(({ from, to }) => from <= during && during < to)]).toEqual([true, false]);

    w.proxy.reset({ fault: "401" });
    expect(await findings()).toEqual([]);
    w.proxy.reset();
  });
});

describe("the token list", () => {
  it("counts the routes of a paused chain, though the config wants the pause", async () => {
    await w.base.sendAs(w.base.ownerSafe, managerCall(w.base, "pause"));
    await w.app.edit({ "BaseSepolia.paused": true });
    await w.app.status();
    expect(await summary()).toMatchObject({ sync: "in-sync", troubles: [{ text: "4 routes paused" }] });
  });
});

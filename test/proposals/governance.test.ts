import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { base64 } from "@scure/base";
import { hexToBytes, parseUnits, type Hex } from "viem";
import { beforeEach, describe, expect, it } from "vitest";
import type { Db } from "@/lib/db";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { parsePrototxt } from "@/lib/owners/governance/prototxt";
import { performCall } from "@/lib/owners/governance/wrapper";
import { editDeployment } from "@/lib/ntt/file";
import type { Leg } from "@/lib/proposals/types";
import type { Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { ownArtifacts } from "@/sandbox/evm/artifacts";
import { signGovernance, signMessage } from "@/sandbox/evm/guardian";
import { overridesText } from "@/sandbox/files";
import { deployer, pauseSender } from "@/sandbox/signers";
import { cli, scratch } from "../cli/run";
import { managerCall, readManager } from "../support/evm";
import { driveConsole, type DrivenConsole } from "../support/proposals";
import { useRestoredSandbox } from "../support/restored-sandbox";
import { creditsOf } from "./credits";

let sandbox: Sandbox, sepolia: EvmSandboxChain, db: Db, app: DrivenConsole;
const { dir, save } = scratch();

useRestoredSandbox({}, (started) => {
  ({ sandbox, db } = started);
  sepolia = sandbox.evm[0];
});
beforeEach(async () => {
  app = await driveConsole(db, sandbox);
});

/** What the guardians do with the file that the console gives them. */
async function guardiansSign(leg: Leg, sequence = BigInt(leg.id)) {
  const [message] = parsePrototxt((await app.admin.get(`${app.pathOf(leg)}/export`)).text);
  return signGovernance(message, sequence);
}
const handIn = (leg: Leg, vaa: string) => app.admin.post(`${app.pathOf(leg)}/vaa`, { vaa });
const refusalOf = async (leg: Leg, vaa: string) => (await handIn(leg, vaa)).body.errors?.[0].message;
const decode = async (text: string) => (await app.admin.post(`/api/tokens/${app.slug}/decode`, { text })).body;

/** From a wallet that holds no role, in as many transactions as it takes. */
async function execute(leg: Leg) {
  let sent = 0;
  for (; (await app.latest(leg)).status === "ready" && sent < 5; sent++) await app.act(leg, "execute", pauseSender);
  expect((await app.latest(leg)).status).toBe("executed");
  return sent;
}

async function carry(leg: Leg) {
  expect(await refusalOf(leg, await guardiansSign(leg))).toBeUndefined();
  return execute(leg);
}

describe("Wormhole governance on EVM", () => {
  let governance: Hex;
  const capacity = () => readManager(sepolia, "getCurrentOutboundCapacity");
  const proposeLimit = async () => (await app.propose({ "Sepolia.limits.outbound": "500.0" })).legs[0];

  beforeEach(async () => {
    governance = await sepolia.deploy(ownArtifacts.GuardianGovernance, [sepolia.coreBridge]);
    await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferOwnership", governance));
    await app.edit({ "Sepolia.owner": governance });
  });

  it("takes limits from the file to the chain, one VAA for each call and in order", async () => {
    const { id, legs } = await app.propose({
      "Sepolia.limits.outbound": "500.0",
      "Sepolia.limits.inbound.BaseSepolia": "700.0",
    });
    expect(legs.map(({ status, simulation }) => [status, simulation?.outcome])).toEqual([
      ["voting", "passed"],
      ["voting", "passed"],
    ]);
    expect((await app.prepare(legs[0], "execute", deployer)).status).toBe(409);
    await handIn(legs[1], base64.encode(hexToBytes(await guardiansSign(legs[1]))));
    expect((await app.latest(legs[1])).status).toBe("waiting");
    expect([await carry(legs[0]), await execute(legs[1])]).toEqual([1, 1]);
    expect(await capacity()).toBe(parseUnits("500", 18));
    expect(await app.sync(id)).toMatchObject({ status: "executed", open: false });
    expect((await app.status()).changes).toEqual([]);
    expect((await app.latest(legs[0])).progress.transaction?.sender).toBe(pauseSender.evm.address);
  });

  it("refuses a VAA for another call, from another emitter, with a false signature, or used before", async () => {
    const leg = await proposeLimit();
    const vaa = await guardiansSign(leg);
    const payload = (leg.payload as any).message as Hex;
    expect(await refusalOf(leg, await signGovernance(`${payload.slice(0, -1)}1` as Hex))).toContain("another message");
    const stranger = { emitterChain: "Solana", emitter: `0x${"05".padStart(64, "0")}`, payload } as const;
    const fromStranger = await signMessage({ ...stranger, timestamp: 0, nonce: 0, sequence: 1n, consistencyLevel: 1 });
    expect(await refusalOf(leg, fromStranger)).toContain("not the emitter");
    const otherSignature = fromStranger.slice(0, 146) + vaa.slice(146);
    expect(await refusalOf(leg, otherSignature)).toContain("does not take this VAA's signatures");
    expect(await refusalOf(leg, vaa.slice(0, 100))).toContain("not a whole VAA");
    expect((await app.latest(leg)).status).toBe("voting");

    await carry(leg);
    await carry((await app.propose({ "Sepolia.limits.outbound": "600.0" })).legs[0]);
    expect(await refusalOf(await proposeLimit(), vaa)).toContain("executed already");
  });

  it("warns that a cancelled leg's VAA still works, and follows it when someone else sends it", async () => {
    const leg = await proposeLimit();
    const vaa = await guardiansSign(leg);
    await Promise.all([handIn(leg, vaa), handIn(leg, vaa)]);
    expect((await app.story(leg.proposalId)).filter(({ kind }) => kind === "leg.vaa-added")).toHaveLength(1);
    expect((await app.admin.post(`/api/proposals/${leg.proposalId}/cancel`)).body.proposal.open).toBe(true);
    await sepolia.send({ from: deployer, ...performCall(governance, vaa) });
    expect((await app.sync(leg.proposalId)).status).toBe("executed");
  });

  it("follows a VAA that it never saw, but keeps a leg in view while its own VAA is unused", async () => {
    const unseen = await proposeLimit();
    await sepolia.send({ from: deployer, ...performCall(governance, await guardiansSign(unseen)) });
    expect((await app.sync(unseen.proposalId)).status).toBe("executed");

    const [leg] = (await app.propose({ "Sepolia.limits.outbound": "600.0" })).legs;
    await handIn(leg, await guardiansSign(leg));
    await sepolia.send({ from: deployer, ...performCall(governance, await guardiansSign(leg, 999n)) });
    expect(await app.sync(leg.proposalId)).toMatchObject({ status: "stale", open: true });
  });

  it("credits a VAA once, to the leg that replaces a cancelled one", async () => {
    const old = await proposeLimit();
    const vaa = await guardiansSign(old);
    await handIn(old, vaa);
    await app.admin.post(`/api/proposals/${old.proposalId}/cancel`);
    const [again] = (await app.propose()).legs;
    await handIn(again, vaa);
    await execute(again);
    const { transaction } = (await app.latest(again)).progress;
    expect(await creditsOf(app, [old, again])).toEqual([[], [transaction!.id]]);
  });

  it("imports a signed VAA that was made elsewhere, ready to execute", async () => {
    const old = await proposeLimit();
    const text = await guardiansSign(old);
    await app.admin.post(`/api/proposals/${old.proposalId}/cancel`);
    const { body } = await app.admin.post(`/api/tokens/${app.slug}/imports`, { text, title: "VAA", reason: "Signed." });
    expect(body.errors).toBeUndefined();
    await execute((await app.sync(body.proposal.id)).legs[0]);
    expect(await capacity()).toBe(parseUnits("500", 18));
    expect((await decode(text)).obstacles).toEqual([expect.stringContaining("executed already")]);
  });

  it("works with no server: plan, decode each file, and send the call that decode gives", async () => {
    const edits = [
      { path: ["chains", "Sepolia", "owner"], value: governance },
      { path: ["chains", "Sepolia", "limits", "outbound"], value: "500.0" },
    ];
    const chains = [
      save(editDeployment(sandbox.deployment, edits)),
      "--overrides",
      save(overridesText(sandbox.chains)),
    ];
    expect((await cli("plan", ...chains, "--out", dir)).code).toBe(0);
    const message = readFileSync(join(dir, "Sepolia.governance.hex"), "utf8").trim();
    const texts = [join(dir, "Sepolia.governance.prototxt"), await signGovernance(`0x${message}`)];
    const reports = await Promise.all(texts.map((text) => cli("decode", ...chains, text, "--json")));
    const [unsigned, signed] = reports.map(({ code, stdout }) => ({ code, ...JSON.parse(stdout) }));
    for (const report of [unsigned, signed])
      expect(report).toMatchObject({ code: 0, changes: [{ kind: "outbound-limit" }] });
    expect(unsigned.execute).toBeUndefined();
    await sepolia.send({ from: pauseSender, ...signed.execute });
    expect(await capacity()).toBe(parseUnits("500", 18));
  });
});

const programs = process.env.NTT_CONSOLE_SOLANA_PROGRAMS;

describe.skipIf(programs && !existsSync(join(programs, "governance.so")))("Wormhole governance on Solana", () => {
  it("takes ownership, and then a limit from the file to the chain, with any wallet paying", async () => {
    const owner = await sandbox.solana!.deployGovernance();
    await app.carry((await app.propose({ "Solana.owner": owner })).legs[0]);
    const [claim] = (await app.propose()).legs;
    expect(claim).toMatchObject({ changes: [{ kind: "claim-owner" }], payload: { authority: "wormhole-governance" } });
    await carry(claim);

    const [leg] = (await app.propose({ "Solana.limits.outbound": "500.0" })).legs;
    expect(leg.simulation?.outcome).toBe("passed");
    const vaa = await guardiansSign(leg);
    const otherSignature = (await guardiansSign(leg, 99n)).slice(0, 146) + vaa.slice(146);
    expect(await refusalOf(leg, otherSignature)).toContain("guardian");
    expect(await decode(vaa)).toMatchObject({ verified: true, changes: [{ kind: "outbound-limit" }] });

    await handIn(leg, vaa);
    const { body: request } = await app.prepare(leg, "execute", pauseSender);
    const { check, stepsAfter } = payloadCodecOf(leg.payload);
    expect(stepsAfter!(request)).toBe(2);
    expect(check({ payload: claim.payload, action: "execute", request })).toEqual([expect.stringContaining("another")]);
    expect(await execute(leg)).toBe(3);
    expect((await app.latest(leg)).progress.transaction?.sender).toBe(pauseSender.solana.address);
    expect((await app.status()).changes).toEqual([]);
    expect((await decode(vaa)).obstacles).toEqual([expect.stringContaining("executed already")]);
  });

  it("plans with no server, though the governance account holds no SOL", async () => {
    const owner = await sandbox.solana!.deployGovernance();
    await app.carry((await app.propose({ "Solana.owner": owner })).legs[0]);
    await carry((await app.propose()).legs[0]);
    const edits = [
      { path: ["chains", "Solana", "owner"], value: owner },
      { path: ["chains", "Solana", "limits", "outbound"], value: "500.0" },
    ];
    const [file, overrides] = [save(editDeployment(sandbox.deployment, edits)), save(overridesText(sandbox.chains))];
    const planned = await cli("plan", file, "--overrides", overrides, "--out", dir, "--json");
    const decoded = await cli(
      "decode",
      file,
      join(dir, "Solana.governance.prototxt"),
      "--overrides",
      overrides,
      "--json",
    );
    for (const { code, stdout } of [planned, decoded])
      expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 0, changes: [{ kind: "outbound-limit" }] });
  });

  it("has whoever executes pay the rent of a new account", async () => {
    const owner = await sandbox.solana!.deployGovernance();
    await app.carry((await app.propose({ "Solana.owner": owner })).legs[0]);
    await carry((await app.propose()).legs[0]);
    const added = await sandbox.solana!.deployProgram();
    const [leg] = (await app.propose({ "console.chains.Solana.transceivers": [added] })).legs;
    expect([leg.changes[0].kind, leg.cost > 0n, leg.simulation?.outcome]).toEqual(["transceiver-add", true, "passed"]);
    await carry(leg);
  });
});

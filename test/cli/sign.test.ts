import { createRequire } from "node:module";
import { pad, zeroAddress } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeEach, describe, expect, it } from "vitest";
import { chainAccess } from "@/lib/cli/chain-access";
import { checkProposal } from "@/lib/cli/commands/sign/check";
import type { Db } from "@/lib/db";
import { editDeployment, parseDeployment } from "@/lib/ntt/file";
import { safeHashes, safeTypedDataJson } from "@/lib/owners/safe/hashes";
import { getProposal } from "@/lib/proposals/store";
import { sendFromKey } from "@/lib/signers/evm/key-signer";
import { getToken } from "@/lib/tokens/config";
import type { Sandbox } from "@/sandbox";
import { armSandbox } from "@/sandbox/arm";
import { storeArmed } from "@/sandbox/demo";
import { deployer, multisigSigners } from "@/sandbox/signers";
import type { SandboxSigner } from "@/sandbox/types";
import { evmConnection, managerCall } from "../support/evm";
import { keypairOf, keystoreOf } from "../support/key-files";
import { FakeLedger } from "../support/ledger";
import { testApp } from "../support/pause";
import { driveConsole, type DrivenConsole } from "../support/proposals";
import { runCli } from "../support/remote";
import { useRestoredSandbox } from "../support/restored-sandbox";
import { scratch } from "./run";
import { hasUsbPackage, startServer } from "./sign-rig";

const [first, second] = multisigSigners;
const { dir, save } = scratch();
let sandbox: Sandbox, db: Db, app: DrivenConsole, rig: Awaited<ReturnType<typeof startServer>>;

useRestoredSandbox({ evm: 2 }, (started) => ({ sandbox, db } = started));
beforeEach(async () => {
  rig ??= await startServer(db, dir);
  Object.assign(rig, { asked: [], lies: {}, drops: "" });
  app = await driveConsole(db, sandbox);
  await app.status();
});
afterAll(() => rig?.close());

const keystore = (signer: SandboxSigner) => ["--keystore", save(JSON.stringify(keystoreOf(signer, "secret")))];
const keypair = (signer: SandboxSigner) => ["--keypair", save(JSON.stringify(keypairOf(signer)))];
const limits = (...chains: string[]) =>
  Object.fromEntries(chains.map((chain) => [`${chain}.limits.outbound`, "5000.0"]));
const fileWith = (edits: Record<string, unknown>) =>
  editDeployment(
    sandbox.deployment,
    Object.entries(edits).map(([key, value]) => ({ path: `chains.${key}`.split("."), value })),
  );

function sign(
  id: number,
  flags: string[],
  { file = sandbox.deployment, overrides = sandbox.overrides, env = {} } = {},
) {
  const rpcs = {
    chains: Object.fromEntries(
      Object.entries(overrides).map(([chain, { rpc, coreBridge }]) => [
        chain,
        { rpc: rpc![0], contracts: { coreBridge } },
      ]),
    ),
  };
  const args = [
    "sign",
    save(file),
    "--overrides",
    save(JSON.stringify(rpcs)),
    "--server",
    rig.url,
    "--proposal",
    `${id}`,
  ];
  return runCli([...args, ...flags], { NTT_CONSOLE_KEYSTORE_PASSPHRASE: "secret", NODE_PATH: rig.modules, ...env });
}

async function signJson(...[id, flags, options]: Parameters<typeof sign>) {
  const { code, stdout } = await sign(id, [...flags, "--yes", "--json"], options);
  const report = JSON.parse(stdout);
  return { code, ...report, steps: report.done.map(({ action, chain }: any) => `${action} ${chain}`) };
}

const approvalsOf = async (id: number) =>
  (await getProposal(db, id)).legs.map(({ progress }) => progress.approvals.length);

describe("with an honest console", () => {
  const edits = limits("Sepolia", "BaseSepolia", "Solana");

  it("shows each leg, signs it once, and executes what is ready", async () => {
    const { id, legs } = await app.propose(edits);
    const file = fileWith(edits);
    const signed = await sign(id, [...keystore(first), "--yes"], { file });
    expect(signed.code).toBe(0);
    for (const hash of Object.values(safeHashes(legs[0]!.payload as any))) expect(signed.stdout).toContain(hash);
    expect(signed.stdout).toContain("Solana: outbound 10,000 → 5,000 DEMO per day");
    expect(signed.stdout).toContain("Sepolia: 1 of 2 approvals, yours included.");
    expect(signed.stdout).toContain("Solana: 0 of 2 approvals. It needs a key for this chain.");
    expect(rig.asked.at(-1)).toBe("sign-out");

    const again = await signJson(id, [...keystore(first), ...keypair(first), "--execute"], { file });
    expect(again).toMatchObject({ code: 0, steps: ["create Solana"], findings: [], errors: [] });
    const last = await signJson(id, [...keystore(second), ...keypair(second), "--execute"], { file });
    expect(last).toMatchObject({ code: 0, errors: [], legs: legs.map(({ id }) => ({ id, status: "executed" })) });
    expect(last.steps).toEqual([
      "sign Sepolia",
      "sign BaseSepolia",
      "approve Solana",
      "execute Sepolia",
      "execute BaseSepolia",
      "execute Solana",
    ]);
    expect([(await getProposal(db, id)).status, (await app.status()).changes]).toEqual(["executed", []]);
    expect(await signJson(id, [...keypair(second), "--execute"], { file })).toMatchObject({ code: 0, steps: [] });
  });

  it("signs nothing unconfirmed, for a stranger, or once the proposal is cancelled", async () => {
    const { id } = await app.propose(limits("Sepolia"));
    const [unconfirmed, stranger, otherChain] = await Promise.all([
      sign(id, keystore(first)),
      signJson(id, keystore(deployer)),
      sign(id, [...keypair(first), "--yes"]),
    ]);
    expect(unconfirmed).toMatchObject({ code: 2, stderr: expect.stringContaining("Add --yes") });
    expect(unconfirmed.stdout).toMatch(/5,000.*where your file has 10,000.*\[differs-from-file\]/);
    expect(stranger).toMatchObject({ code: 2, errors: [{ message: expect.stringContaining("is not a member") }] });
    expect(otherChain).toMatchObject({
      code: 1,
      stdout: expect.stringContaining(`No leg is waiting for ${first.solana.address}`),
    });
    await app.admin.post(`/api/proposals/${id}/cancel`, {});
    expect(await signJson(id, keystore(first))).toMatchObject({ code: 1, legs: [{ status: "withdrawn" }] });
    expect(rig.asked).not.toContain("prepare");
  });

  it("leaves out a chain that its own RPC cannot read", async () => {
    const { id } = await app.propose(limits("Sepolia", "BaseSepolia"));
    const overrides = { ...sandbox.overrides, Sepolia: sandbox.overrides.BaseSepolia };
    const report = await signJson(id, keystore(first), { overrides });
    expect(report).toMatchObject({
      code: 2,
      steps: ["sign BaseSepolia"],
      chains: { Sepolia: { read: "unreachable" } },
    });
    expect(await approvalsOf(id)).toEqual([0, 1]);
  });

  it("does not hold a leg against the file while the chain of its new peer is down", async () => {
    const [sepolia] = sandbox.evm;
    const peer = sandbox.evm[1];
    const { address } = deployer.evm;
    await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "setPeer", 10004, pad(address), peer.decimals, 1n));
    const { id } = await app.propose({});
    const overrides = { ...sandbox.overrides, BaseSepolia: sandbox.overrides.Sepolia };
    const { code, steps, findings } = await signJson(id, keystore(first), { overrides });
    expect([code, steps, findings.map(({ code }: any) => code)]).toEqual([2, [], Array(2).fill("transfers-unknown")]);
  });

  it("sends nothing twice after the console missed a transaction", async () => {
    const { id } = await app.propose(limits("Solana"));
    rig.drops = "submit";
    const cut = await signJson(id, keypair(first));
    expect(cut).toMatchObject({
      code: 2,
      steps: ["create Solana"],
      errors: [{ message: expect.stringContaining("the console was not told") }],
    });
    rig.drops = "";
    expect(await signJson(id, keypair(first))).toMatchObject({ code: 0, steps: [] });
    expect(await approvalsOf(id)).toEqual([1]);
  });

  it("executes a key's legs through a timelock, once it has the gas and nothing pending", async () => {
    const [sepolia] = sandbox.evm;
    const { rpc } = evmConnection(sepolia);
    const { address } = first.evm;
    const artifact = createRequire(import.meta.url)("@openzeppelin/contracts/build/contracts/TimelockController.json");
    const timelock = await sepolia.deploy(artifact, [3600n, [address], [zeroAddress], zeroAddress]);
    await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferOwnership", timelock));
    const { id, legs } = await app.propose({
      ...limits("Sepolia"),
      "Sepolia.owner": timelock,
      "console.chains.Sepolia.accounts": [address],
    });
    const file = (await getToken(db, app.slug)).text;
    const execute = () => signJson(id, [...keystore(first), "--execute"], { file });
    const stoppedBy = (words: string) => ({ code: 2, done: [], errors: [{ message: expect.stringContaining(words) }] });

    await rpc.request("anvil_setBalance", [address, "0x1"]);
    expect(await execute()).toMatchObject(stoppedBy("Fund it first"));
    await rpc.request("anvil_setBalance", [address, "0xde0b6b3a7640000"]);
    await rpc.request("evm_setAutomine", [false]);
    try {
      await sendFromKey(privateKeyToAccount(first.evm.privateKey), sepolia.rpcUrl, {
        to: address,
        data: "0x",
        value: 0n,
      });
      expect(await execute()).toMatchObject(stoppedBy("has a transaction pending"));
    } finally {
      await rpc.request("evm_setAutomine", [true]);
      await rpc.request("evm_mine");
    }
    expect(await execute()).toMatchObject({ code: 0, steps: ["execute Sepolia"], legs: [{ status: "scheduled" }] });
    await sepolia.increaseTime(3601);
    await app.addHelper(legs[0]!, { purpose: "release" }, address);
    expect(await execute()).toMatchObject({ code: 0, legs: [{ status: "executed" }, { status: "executed" }] });
  });

  it("signs the next armed pause with a change of signers, and executes nothing until that is signed", async () => {
    const [joiner, leaver] = [deployer, multisigSigners[2]];
    const targets = await armSandbox({ evm: [sandbox.evm[0]], solana: null });
    await storeArmed(testApp(db).armedPauses, app.slug, targets);
    const action = { type: "signers", replace: [{ from: leaver.evm.address, to: joiner.evm.address }] };
    const { body } = await app.admin.post("/api/tokens/demo/actions", { action, title: "Swap", reason: "They left." });
    const { id, legs } = await getProposal(db, body.proposal.id);
    for (const leg of legs) await app.act(leg, "sign", leaver);

    const held = await sign(id, [...keystore(first), "--execute", "--yes"]);
    expect(held.code).toBe(1);
    for (const words of [
      `${joiner.evm.address} would sign on Sepolia, BaseSepolia.`,
      `The console says: ${joiner.evm.address} has not proved`,
      "Sepolia, next armed pause: 1 of 2 signatures.",
      "Signed 4 legs. Signed 1 armed pause. Executing now leaves Sepolia with no armed pause.",
    ])
      expect(held.stdout).toContain(words);
    // The pause is built from the signer's own reading, whatever terms the console gives.
    rig.lies[id] = ({ arming }) => arming.forEach(({ pauses }: any) => (pauses[0].terms.manager = zeroAddress));
    const last = await signJson(id, [...keystore(joiner), "--execute"]);
    expect([last.code, last.armed, last.steps.length]).toEqual([0, ["Sepolia"], 4]);
    await app.status();
    const { tokens } = (await app.admin.post("/api/emergency/drill", {})).body;
    expect(tokens[0].chains[0].readiness.status).toBe("ready");
  });

  it("passes on the console's findings, and leaves a critical one to a person", async () => {
    const { id } = await app.propose(limits("Sepolia"));
    rig.lies[id] = ({ findings }) =>
      findings.push({ code: "transfer-stranded", severity: "critical", message: "Lost." });
    const [unattended, attended] = await Promise.all([signJson(id, keystore(first)), sign(id, keystore(first))]);
    expect([unattended.code, unattended.steps, unattended.findings[0].code]).toEqual([1, [], "transfer-stranded"]);
    expect(attended.stdout).toMatch(/warning +The console says: Lost\. \[transfer-stranded\]/);
  });

  it("warns of a nonce that waits behind another proposal's", async () => {
    await app.propose(limits("Sepolia"));
    const edits = { "Sepolia.limits.inbound.Solana": "20000.0" };
    const { id } = await app.propose(edits);
    const report = await signJson(id, keystore(first), { file: fileWith(edits) });
    expect(report).toMatchObject({
      code: 0,
      steps: ["sign Sepolia"],
      findings: [{ code: "nonce-ahead", severity: "warning" }],
    });
  });
});

describe("with a console that lies", () => {
  /** The last leg of a proposal that was cancelled, which is as valid as the one that it will stand in for. */
  async function decoy(edits: Record<string, unknown>) {
    const { id, legs } = await app.propose(edits);
    await app.admin.post(`/api/proposals/${id}/cancel`, {});
    await app.admin.put(`/api/tokens/${app.slug}/config`, { text: sandbox.deployment });
    return legs.at(-1) as any;
  }

  async function expectRefusal(id: number, words: string | RegExp, code = "server-mismatch") {
    const report = await signJson(id, [...keystore(first), ...keypair(first), "--execute"]);
    expect(report).toMatchObject({ code: 1, done: [], errors: [] });
    expect(report.findings).toContainEqual(
      expect.objectContaining({ code, severity: "critical", message: expect.stringMatching(words) }),
    );
    expect(rig.asked).not.toContain("submit");
  }

  it("refuses every leg when one leg's payload is swapped", async () => {
    const [evm, solana] = [
      await decoy({ "BaseSepolia.limits.outbound": "999999.0" }),
      await decoy({ "Solana.limits.outbound": "999999.0" }),
    ];
    const { id } = await app.propose(limits("Sepolia", "BaseSepolia", "Solana"));
    rig.lies.payloads = ({ proposal }) => (proposal.legs[1].payload = evm.payload);
    const { code, stdout } = await sign(id, [...keystore(first), "--yes"]);
    expect(code).toBe(1);
    expect(stdout).toContain("BaseSepolia: outbound 10,000 → 999,999 DEMO per day");
    expect(stdout).toMatch(
      /Its bytes do not do what was proposed.*describes it as: BaseSepolia: outbound 10,000 → 5,000/,
    );
    expect(stdout).toContain("Nothing was signed. Refused.");

    rig.lies.payloads = ({ proposal }) => (proposal.legs[2].payload = solana.payload);
    await expectRefusal(id, /^Solana: Its bytes do not do what was proposed/);
    expect(await approvalsOf(id)).toEqual([0, 0, 0]);
  });

  it("refuses the wrong chain, multisig, nonce or changes", async () => {
    const earlier = await app.propose({
      "Sepolia.limits.inbound.Solana": "20000.0",
      "Solana.limits.inbound.Sepolia": "20000.0",
    });
    await app.carry(earlier.legs[0]!);
    const { progress } = await app.act(earlier.legs[1]!, "create");
    const { id } = await app.propose(limits("Sepolia", "Solana"));
    const { pauser } = JSON.parse(sandbox.deployment).chains.Sepolia;
    const lies: [(safe: any, squads: any) => unknown, RegExp][] = [
      [(safe) => (safe.payload.chainId = 1), /made out for chain id 1/],
      [(safe) => (safe.chain = "ArbitrumSepolia"), /does not list this chain/],
      [(safe) => (safe.payload.address = pauser), /would come from/],
      [(safe) => (safe.sender = safe.payload.address = pauser), /no longer holds the role/],
      [(_, squads) => (squads.payload.multisig = first.solana.address), /is not vault 0 of the multisig/],
      [(safe) => (safe.payload.transaction.nonce += 5), /says that it is next, but it has nonce/],
      [(safe) => (safe.payload.transaction.nonce -= 1), /on chain it is superseded|has used nonce/],
      [(_, squads) => (squads.progress.tracking.index = progress.tracking.index), /does not make the calls/],
      [(safe) => (safe.payload.transaction.gasPrice = 1n), /would pay a gas refund/],
      [(safe) => (safe.changes[0].before.units /= 10n), /describes it as: Sepolia: outbound 1,000 → 5,000/],
      [(safe) => (safe.network = "Mainnet"), /not on Testnet/],
      [(safe) => (safe.payload.version = "1.2.0"), /but the Safe reports/],
      [(safe) => (safe.payload.authority = "constructor"), /^Sepolia: /],
    ];
    // In this process, since starting the command for each would take long.
    const access = chainAccess(parseDeployment(sandbox.deployment), sandbox.overrides);
    for (const [lie, words] of lies) {
      const proposal = await getProposal(db, id);
      lie(proposal.legs[0], proposal.legs[1]);
      const { findings } = await checkProposal(access, proposal, { unattended: false });
      expect(findings).toContainEqual(
        expect.objectContaining({ severity: "critical", message: expect.stringMatching(words) }),
      );
    }
    rig.lies.payloads = ({ proposal }) => delete proposal.legs[0].payload.transaction;
    await expectRefusal(id, /^Sepolia: /);
    expect(rig.asked).not.toContain("prepare");
  });

  it("refuses a swap that comes after the proposal was shown, or in the request to sign", async () => {
    const other = await decoy({ "Sepolia.limits.outbound": "999999.0" });
    const { id } = await app.propose(limits("Sepolia"));
    let asked = 0;
    rig.lies = {
      payloads: ({ proposal }) =>
        asked++ > 0 && Object.assign(proposal.legs[0], { payload: other.payload, changes: other.changes }),
    };
    await expectRefusal(id, /no longer the one that you were shown/);
    rig.lies = { prepare: (request) => (request.typedData = safeTypedDataJson(other.payload)) };
    await expectRefusal(id, /not this Safe transaction/);
  });

  it("does not hand over control unread, even where the bytes and their description agree", async () => {
    const { payload, changes } = await decoy({ "Sepolia.owner": deployer.evm.address });
    const { id } = await app.propose(limits("Sepolia"));
    rig.lies.payloads = ({ proposal }) => Object.assign(proposal.legs[0], { payload, changes });
    await expectRefusal(id, /so --yes does not sign it/, "differs-from-file");
  });

  it("signs no text but a sign-in to that console", async () => {
    for (const lie of [
      (text: string) => text.replaceAll(new URL(rig.url).host, "localhost:1"),
      () => "Anything at all",
    ]) {
      rig.lies.challenge = (body) => (body.message = lie(body.message));
      await expectRefusal(1, /is not a sign-in to/);
    }
    expect(rig.asked).toEqual(["challenge", "challenge"]);
  });
});

describe.skipIf(hasUsbPackage)("with a Ledger", () => {
  const keys = { "m/44'/60'/1'/0/0": second.evm.privateKey, "m/44'/501'/0'": second.solana.seed };

  it("resumes after a refusal on the device, asking for nothing twice, and executes in both apps", async () => {
    const { id, legs } = await app.propose(limits("Sepolia", "BaseSepolia", "Solana"));
    for (const leg of legs) await app.act(leg, leg.chain === "Solana" ? "create" : "sign");
    const [sepolia, base] = legs.slice(0, 2).map(({ payload }) => safeHashes(payload as any));
    rig.ledger = new FakeLedger({ keys, approves: (screen) => screen["Domain hash"] !== base!.domainHash });
    expect(await signJson(id, ["--ledger"])).toMatchObject({
      code: 2,
      steps: ["sign Sepolia"],
      errors: [{ path: "chains.BaseSepolia", message: expect.stringContaining("You declined") }],
    });
    expect(rig.ledger.screens[1]).toEqual({ "Domain hash": sepolia!.domainHash, "Message hash": sepolia!.messageHash });

    rig.ledger = new FakeLedger({ keys });
    const steps = ["sign BaseSepolia", "execute Sepolia", "execute BaseSepolia"];
    expect(await signJson(id, ["--ledger", "--execute"])).toMatchObject({ code: 0, steps });
    expect(rig.ledger.screens).toHaveLength(1 + steps.length);

    rig.ledger = new FakeLedger({ keys, app: "Solana" });
    const { code, stderr } = await sign(id, ["--ledger", "--execute", "--yes"]);
    expect([code, (await getProposal(db, id)).status]).toEqual([0, "executed"]);
    for (const screen of rig.ledger.screens.slice(1))
      expect(stderr).toContain(`Message hash  ${screen["Message Hash"]}`);
  });

  it("says how to install the USB package", async () => {
    const { code, stderr } = await sign(1, ["--ledger"], { env: { NODE_PATH: "" } });
    expect([code, rig.asked]).toEqual([2, []]);
    expect(stderr).toContain("npm install --global @ledgerhq/hw-transport-node-hid-noevents");
  });
});

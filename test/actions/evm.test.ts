import { getAddress, keccak256, slice, stringToBytes, zeroAddress, zeroHash, type Hex } from "viem";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { Db } from "@/lib/db";
import { wormholeChainId } from "@/lib/ntt/chains";
import type { Sandbox } from "@/sandbox";
import { startEvmChain, type EvmSandboxChain } from "@/sandbox/evm";
import { ownArtifacts } from "@/sandbox/evm/artifacts";
import { callTo } from "@/sandbox/evm/node";
import { deploymentText, overridesOf, SANDBOX_LIMIT } from "@/sandbox/files";
import { deployer, sandboxSigner } from "@/sandbox/signers";
import type { SandboxChain } from "@/sandbox/types";
import { listVersions } from "@/lib/tokens/config";
import { testApi } from "../support/api";
import { testDb } from "../support/db";
import { readManager } from "../support/evm";
import { fulfil } from "../support/proposals";
import { driveActions, type DrivenActions } from "./drive";

const IMPLEMENTATION_SLOT = "0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc";
const MINTER_ROLE = keccak256(stringToBytes("MINTER_ROLE"));
const KEY = deployer.evm.address;
let sepolia: EvmSandboxChain, base: EvmSandboxChain, db: Db, app: DrivenActions;

// Two chains as `ntt add-chain` leaves them: connected, with every role held by the deployer's key.
beforeAll(async () => {
  const evm = await Promise.all([
    startEvmChain({ chain: "Sepolia", mode: "burning", version: "1.1.0", decimals: 18 }),
    startEvmChain({ chain: "BaseSepolia", mode: "burning", version: "1.3.1", decimals: 6, minting: "minter-role" }),
  ]);
  [sepolia, base] = evm;
  const peersOf = (chain: SandboxChain) => evm.filter((peer) => peer !== chain);
  for (const chain of evm)
    await chain.connect({ peers: peersOf(chain), outbound: SANDBOX_LIMIT, inbound: SANDBOX_LIMIT });
  const deployment = evm
    .flatMap(({ ownerSafe, pauserSafe }) => [ownerSafe, pauserSafe])
    .reduce((text, safe) => text.replaceAll(safe, KEY), deploymentText({ evm, solana: null, peersOf }));
  db = await testDb();
  app = await driveActions(db, { evm, solana: null, deployment, overrides: overridesOf(evm) } as Sandbox);
});
afterAll(() => Promise.all([sepolia?.stop(), base?.stop(), db?.close()]));

const readTransceiver = (chain: EvmSandboxChain, functionName: string, ...args: unknown[]) =>
  chain.client.readContract({ address: chain.transceiver, abi: chain.abis.transceiver, functionName, args });
const implementationOf = async (chain: EvmSandboxChain, address: Hex) =>
  getAddress(slice((await chain.client.getStorageAt({ address, slot: IMPLEMENTATION_SLOT }))!, 12));

// The tests follow one deployment, in order.
describe("a handover from the deployer's key", () => {
  it("refuses a Safe from another chain and an unused address, and saves nothing", async () => {
    const handOver = (owner: string) => app.submit({ type: "handover", chains: [{ chain: "Sepolia", owner }] });
    expect((await handOver(base.ownerSafe)).text).toContain("is a Safe on BaseSepolia, but has no code on Sepolia");
    expect((await handOver(sandboxSigner("Unused").evm.address)).text).toContain("no code and no balance");
    expect((await handOver(sepolia.manager)).text).toContain("one of the deployment's own contracts");
    expect((await handOver("0x12")).body.errors[0].path).toBe("action.chains.0.owner");
    expect(await listVersions(db, app.slug)).toHaveLength(1);
  });

  it("says that the pausers and the token's admin do not move", async () => {
    const { body } = await app.preview({ type: "handover", chains: [{ chain: "Sepolia", owner: sepolia.ownerSafe }] });
    expect(body.chains[0].remarks.map(({ message }: any) => message)).toEqual([
      expect.stringContaining("The new owner is a Safe, 2 of 3"),
      `Pausers do not move with ownership: ${KEY} stays a pauser.`,
      expect.stringContaining("The token's own admin does not move"),
    ]);
    expect(body.configEdits).toEqual([{ path: "chains.Sepolia.owner", value: sepolia.ownerSafe }]);
  });

  it("leaves the config once it is cancelled, unlike an edit that someone made there", async () => {
    const cancel = ({ id }: { id: number }) => app.admin.post(`/api/proposals/${id}/cancel`, {});
    const before = await app.config();
    const chains = [sepolia, base].map(({ chain, ownerSafe, pauserSafe }) => ({
      chain,
      owner: ownerSafe,
      pauser: pauserSafe,
    }));
    const handover = await app.proposeAction({ type: "handover", chains });
    await app.edit({ "Sepolia.limits.outbound": "5.0", "BaseSepolia.pauser": base.ownerSafe });
    await cancel(handover);
    const left = ["Sepolia outbound-limit", "BaseSepolia pauser"];
    const offered = async () => (await app.status()).changes.map(({ chain, kind }: any) => `${chain} ${kind}`);
    expect(await offered()).toEqual(left);

    await cancel(await app.propose());
    expect(await offered()).toEqual(left);
    await app.edit({ "Sepolia.limits.outbound": before.chains.Sepolia.limits.outbound, "BaseSepolia.pauser": KEY });
    expect(await app.config()).toEqual(before);
  });

  it("moves the pausers first and the owner last, and leaves the config in step", async () => {
    const chains = [sepolia, base].map((item) => ({
      chain: item.chain,
      owner: item.ownerSafe,
      pauser: item.pauserSafe,
    }));
    const proposal = await app.proposeAction({ type: "handover", chains });
    const kinds = proposal.legs.flatMap(({ changes }) => changes.map(({ kind }) => kind));
    expect(kinds).toEqual(chains.flatMap(() => ["pauser", "transceiver-pauser", "owner"]));
    expect((await app.tryPropose()).status).toBe(409);
    await app.execute(proposal);
    for (const chain of [sepolia, base]) {
      const roles = [readManager, readTransceiver].flatMap((read) => [read(chain, "owner"), read(chain, "pauser")]);
      expect(await Promise.all(roles)).toEqual([chain.ownerSafe, chain.pauserSafe, chain.ownerSafe, chain.pauserSafe]);
    }
    expect(await app.settled()).toEqual([]);
  });
});

describe("actions through a Safe", () => {
  it("pause and unpause, with the config following", async () => {
    await app.perform({ type: "pause", chains: ["Sepolia"] });
    expect([await readManager(sepolia, "isPaused"), await app.settled()]).toEqual([true, []]);
    const { legs } = await app.perform({ type: "unpause", chains: ["Sepolia", "BaseSepolia"] });
    expect([legs.length, await readManager(sepolia, "isPaused"), await app.settled()]).toEqual([1, false, []]);
  });

  it("keep a cancelled change in the config where it executed, also afterwards", async () => {
    const paused = async () => Object.values<any>((await app.config()).chains).map((chain) => chain.paused);
    const chains = ["Sepolia", "BaseSepolia"];
    const { id, legs } = await app.proposeAction({ type: "pause", chains });
    await app.carry(legs[0]);
    const { body: request } = await app.prepare(await app.approve(legs[1]), "execute", deployer);
    await app.admin.post(`/api/proposals/${id}/cancel`, {});
    expect(await paused()).toEqual([true, false]);

    await fulfil({ evm: [sepolia, base] } as Sandbox, deployer, request);
    await expect.poll(() => app.sync(id).then(paused), { timeout: 30_000 }).toEqual([true, true]);
    await app.perform({ type: "unpause", chains });
  });

  it("changes one pauser, and leaves a field that the config does not manage out of it", async () => {
    await app.edit({ "BaseSepolia.transceivers.wormhole.pauser": undefined });
    const before = await app.config();
    await app.perform({ type: "pauser", chain: "BaseSepolia", pauser: KEY.toLowerCase(), of: "transceivers" });
    expect([await readTransceiver(base, "pauser"), await readManager(base, "pauser")]).toEqual([KEY, base.pauserSafe]);
    expect(await app.config()).toEqual(before);
  });

  it("sets the relaying flags on 1.1.0, and explains that 1.3.1 has none", async () => {
    const on = { evmChain: true, standard: true, special: true };
    await app.perform({ type: "relaying", chain: "Sepolia", peerChain: "BaseSepolia", ...on });
    const getters = ["isWormholeEvmChain", "isWormholeRelayingEnabled", "isSpecialRelayingEnabled"];
    const flags = getters.map((getter) => readTransceiver(sepolia, getter, wormholeChainId("BaseSepolia")));
    expect(await Promise.all(flags)).toEqual([true, true, true]);
    const { message } = await app.refusal({ type: "relaying", chain: "BaseSepolia", peerChain: "Sepolia", ...on });
    expect(message).toContain("no relaying flags");
  });

  it("has the token's own admin, not the manager's owner, call setMinter", async () => {
    const onToken = (name: string, to: string) =>
      sepolia.send({ from: deployer, ...callTo(sepolia.token, ownArtifacts.DemoToken, name, [to]) });
    await onToken("setMinter", KEY);
    await onToken("transferOwnership", sepolia.pauserSafe);
    expect(await app.settled()).toEqual(["not-minter"]);
    const { legs } = await app.perform({ type: "minter", chain: "Sepolia" });
    expect(legs).toMatchObject([{ payload: { authority: "safe", address: sepolia.pauserSafe } }]);
    const { abi } = ownArtifacts.DemoToken;
    expect(await sepolia.client.readContract({ address: sepolia.token, abi, functionName: "minter" })).toBe(
      sepolia.manager,
    );
  });

  it("has the role's admin grant MINTER_ROLE, once the config names one", async () => {
    const { abi } = ownArtifacts.RoleToken;
    const args = [MINTER_ROLE, base.manager];
    const admin = await base.deploySafe();
    const onToken = (name: string, ...given: unknown[]) =>
      base.send({ from: deployer, ...callTo(base.token, ownArtifacts.RoleToken, name, given) });
    await onToken("revokeRole", ...args);
    await onToken("grantRole", zeroHash, admin);
    await onToken("revokeRole", zeroHash, KEY);
    expect((await app.refusal({ type: "minter", chain: "BaseSepolia" })).message).toContain("BaseSepolia.accounts");

    await app.edit({ "console.chains.BaseSepolia.accounts": [admin] });
    expect((await app.perform({ type: "minter", chain: "BaseSepolia" })).legs[0].payload.address).toBe(admin);
    expect(await base.client.readContract({ address: base.token, abi, functionName: "hasRole", args })).toBe(true);
    expect(await app.settled()).toEqual([]);
  });

  it("upgrades a manager to the code whose hash was shown, and records its new version", async () => {
    const implementation = await sepolia.deployManagerImplementation("1.3.1");
    const codeHash = keccak256((await sepolia.client.getCode({ address: implementation }))!);
    const upgrade = { type: "upgrade", chain: "Sepolia", implementation } as const;
    expect((await app.refusal({ ...upgrade, codeHash: "ab".repeat(32) })).message).toContain(codeHash);
    expect((await app.refusal({ ...upgrade, implementation: KEY })).message).toContain("There is no code");
    expect((await app.refusal({ ...upgrade, implementation: sepolia.token })).message).toContain("This would fail");

    const { previewed } = await app.perform(upgrade);
    expect(previewed.chains[0].legs[0].changes).toMatchObject([{ after: { address: implementation, codeHash } }]);
    expect(await implementationOf(sepolia, sepolia.manager)).toBe(implementation);
    expect((await app.config()).chains.Sepolia.version).toBe(await readManager(sepolia, "NTT_MANAGER_VERSION"));
    expect(await app.settled()).toEqual([]);
  });

  it("upgrades a transceiver", async () => {
    const implementation = await implementationOf(base, await base.deployTransceiver());
    await app.perform({ type: "upgrade", chain: "BaseSepolia", contract: base.transceiver, implementation });
    expect(await implementationOf(base, base.transceiver)).toBe(implementation);
  });
});

describe("a request", () => {
  const pause = { type: "pause" as const, chains: ["BaseSepolia"] };

  it.each([
    ["action.type", { type: "burn" }],
    ["action", { ...pause, chian: "Sepolia" }],
    ["action.chains", { type: "pause", chains: ["Sepolia", "sepolia"] }],
    ["action.chains", { type: "unpause", chains: ["Sepolia"] }],
    ["action.chain", { type: "minter", chain: "Polygon" }],
    ["action.chain", { type: "claim-ownership", chain: "Sepolia" }],
    ["action.pauser", { type: "pauser", chain: "Sepolia", pauser: zeroAddress }],
    ["action.peerChain", { type: "relaying", chain: "Sepolia", peerChain: "Solana", standard: true }],
    ["chains.Sepolia", { type: "broadcast", chain: "Sepolia", id: true }],
  ])("is refused at %s (case %#)", async (path, action) => {
    expect((await app.refusal(action)).path).toBe(path);
  });

  it("needs the proposer role", async () => {
    const viewer = await testApi(db).as("viewer");
    expect((await viewer.post(`/api/tokens/${app.slug}/actions/preview`, { action: pause })).status).toBe(403);
  });

  it("proposes nothing but what was previewed", async () => {
    const { digest } = (await app.preview(pause)).body;
    expect((await app.submit({ ...pause, chains: ["BaseSepolia", "Sepolia"] }, { reviewed: digest })).status).toBe(409);
  });

  it("saves no config when its proposal is refused", async () => {
    await app.proposeAction({ type: "pauser", chain: "Sepolia", pauser: KEY });
    const before = await app.config();
    const second = { type: "pauser", chain: "Sepolia", pauser: sepolia.ownerSafe } as const;
    expect([(await app.preview(second)).status, (await app.submit(second)).status]).toEqual([409, 409]);
    expect(await app.config()).toEqual(before);
  });
});

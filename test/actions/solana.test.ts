import { Connection, PublicKey } from "@solana/web3.js";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { Db } from "@/lib/db";
import { readDeployment } from "@/lib/deployment/read";
import { toUniversal } from "@/lib/ntt/address";
import { stateOf } from "@/lib/ntt/state";
import type { Sandbox } from "@/sandbox";
import { startEvmChain, type EvmSandboxChain } from "@/sandbox/evm";
import { deploymentText, overridesOf } from "@/sandbox/files";
import { deployer } from "@/sandbox/signers";
import { startSolanaChain, type SolanaSandboxChain } from "@/sandbox/solana";
import { testDb } from "../support/db";
import { pda } from "../support/solana-node";
import { tokens } from "../support/solana-platform";
import { driveActions, editMint, type DrivenActions } from "./drive";

const KEY = deployer.solana.address;
const chain = "Solana";
let sepolia: EvmSandboxChain;

beforeAll(async () => {
  sepolia = await startEvmChain({ chain: "Sepolia", mode: "locking", version: "1.3.1", decimals: 18 });
});
afterAll(() => sepolia?.stop());

// Each follows one new manager, in order. The compiled 2.0.0 is a fork with ownership calls of its own, so a key keeps it.
describe.each([
  { version: "1.0.0", transceiver: "built-in", owner: "vault" },
  { version: "2.0.0", transceiver: "built-in", owner: "key" },
  { version: "3.0.0", transceiver: "built-in", owner: "vault" },
  { version: "3.0.0", transceiver: "standalone", owner: "vault" },
] as const)("NTT $version with the $transceiver transceiver, run by a $owner", (options) => {
  let solana: SolanaSandboxChain, sandbox: Sandbox, db: Db, app: DrivenActions, owner: string;

  beforeAll(async () => {
    solana = await startSolanaChain({ ...options, vaultIndex: 1 });
    owner = options.owner === "vault" ? solana.vault : KEY;
    const file = JSON.parse(deploymentText({ evm: [], solana, peersOf: () => [] }));
    file.chains = { Solana: { ...file.chains.Solana, owner: KEY, limits: {} }, Sepolia: { manager: sepolia.manager } };
    const deployment = JSON.stringify({ ...file, console: undefined });
    sandbox = { evm: [sepolia], solana, deployment, overrides: overridesOf([sepolia, solana]) } as Sandbox;
    app = await driveActions((db = await testDb()), sandbox);
  });
  afterAll(() => Promise.all([solana?.stop(), db?.close()]));

  /** A reading of its own, which shares nothing with the console's. */
  async function read() {
    const deployment = { network: "Testnet" as const, chains: [{ chain, manager: solana.manager } as const] };
    return stateOf(await readDeployment(deployment, { overrides: sandbox.overrides }), chain)!;
  }

  it.runIf(options.owner === "vault")(
    "is handed to the vault in two steps, and can be taken back between",
    async () => {
      const to = (address: string, multisig?: string) => ({
        type: "handover" as const,
        chains: [{ chain, owner: address, multisig }],
      });
      expect((await app.refusal(to(solana.multisig))).message).toContain("can sign nothing");
      expect((await app.refusal(to(solana.vault, solana.token))).path).toBe("action.chains.0.multisig");

      async function transferOnly() {
        const { id, legs } = await app.proposeAction(to(solana.vault));
        expect(legs.map(({ payload }) => payload.authority)).toEqual(["wallet", "squads"]);
        await app.act(legs[0], "execute", deployer);
        expect(await read()).toMatchObject({ owner: KEY, pendingOwner: solana.vault });
        await app.admin.post(`/api/proposals/${id}/cancel`);
      }
      if (options.transceiver === "standalone") {
        await transferOnly();
        await app.perform({ type: "cancel-ownership", chain });
        expect([await read(), await app.settled()]).toMatchObject([{ owner: KEY, pendingOwner: null }, []]);
        await transferOnly();
        await app.perform({ type: "claim-ownership", chain });
      } else await app.perform(to(solana.vault));

      expect(await read()).toMatchObject({ owner, pendingOwner: null, program: { upgradeAuthority: owner } });
      expect([(await app.config()).console.chains.Solana.multisigs, await app.settled()]).toEqual([
        [solana.multisig],
        [],
      ]);
    },
  );

  it("opens a route, sets limits and pauses, then unpauses", async () => {
    const edits = { "Solana.limits": { outbound: "7.0", inbound: { Sepolia: "9.0" } }, "Solana.paused": true };
    await app.execute(await app.propose(edits));
    expect(await read()).toMatchObject({
      paused: true,
      outbound: { limit: tokens(7) },
      inbound: { Sepolia: { limit: tokens(9) } },
      peers: { Sepolia: { address: toUniversal(sepolia.manager), decimals: 18 } },
      transceivers: [{ address: solana.transceiver, peers: { Sepolia: toUniversal(sepolia.transceiver) } }],
    });
    await app.perform({ type: "unpause", chains: [chain] });
    expect([(await read()).paused, await app.settled()]).toEqual([false, ["route-one-way"]]);
  });

  it("broadcasts its identity and a peer", async () => {
    await app.perform({ type: "broadcast", chain, id: true, peerChains: ["Sepolia"] });
    const sequence = pda(solana.coreBridge, "Sequence", new PublicKey(solana.emitter).toBytes());
    expect(Buffer.from((await new Connection(solana.rpcUrl).getAccountInfo(sequence))!.data).readBigUInt64LE()).toBe(
      2n,
    );
  });

  it("gets the mint authority from the key that holds it", async () => {
    await editMint(sandbox, { authority: KEY });
    const { legs, previewed } = await app.perform({ type: "minter", chain });
    expect(legs).toMatchObject([{ payload: { authority: "wallet", address: KEY } }]);
    expect(previewed.chains[0].legs[0].changes[0].risk).toBe(options.version === "3.0.0" ? "loosens" : "permanent");
    expect((await read()).token.minting).toMatchObject({ managerCanMint: true, minter: solana.manager });
  });

  it("adds a transceiver, and from 3.0.0 counts and removes it", async () => {
    const second = await solana.deployProgram();
    const others = "console.chains.Solana.transceivers";
    await app.execute(await app.propose({ [others]: [second], "Solana.transceivers.threshold": 2 }));
    const isV3 = options.version === "3.0.0";
    if (isV3) await app.execute(await app.propose());
    expect(await read()).toMatchObject({ threshold: isV3 ? 2 : 1, transceivers: [{}, { address: second }] });
    const removal = { [others]: [], "Solana.transceivers.threshold": 1 };
    if (!isV3) return expect((await app.tryPropose(removal)).text).toContain("cannot remove a transceiver");
    await app.execute(await app.propose(removal));
    await app.execute(await app.propose());
    expect(await read()).toMatchObject({ threshold: 1, transceivers: [{ address: solana.transceiver }] });
  });

  it("upgrades from a buffer that only its owner can rewrite", async () => {
    const upgrade = async (holder: string) =>
      ({ type: "upgrade", chain, implementation: await solana.writeBuffer(holder) }) as const;
    expect((await app.refusal(await upgrade(solana.token))).message).toContain("set-buffer-authority");
    const before = (await read()).program!.deployedSlot;
    const { legs } = await app.perform(await upgrade(owner));
    expect(legs[0].changes).toMatchObject([{ after: { codeHash: expect.stringMatching(/^0x[0-9a-f]{64}$/) } }]);
    expect((await read()).program!.deployedSlot).toBeGreaterThan(before);
  });
});

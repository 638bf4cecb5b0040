import { spawn } from "node:child_process";
import { once } from "node:events";
import { serializeLayout } from "@wormhole-foundation/sdk-base";
import { deserialize, deserializePayload, UniversalAddress } from "@wormhole-foundation/sdk-definitions";
import { nativeTokenTransferLayout, register } from "@wormhole-foundation/sdk-definitions-ntt";
import {
  bytesToHex,
  encodeAbiParameters,
  erc20Abi,
  hexToBytes,
  parseAbi,
  parseAbiParameters,
  toFunctionSelector,
  concat,
  keccak256,
  stringToBytes,
  slice,
  zeroHash,
} from "viem";
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import { startEvmChain, type EvmSandboxChain } from "@/sandbox/evm";
import { ownArtifacts } from "@/sandbox/evm/artifacts";
import { signPublished } from "@/sandbox/evm/guardian";
import { callTo } from "@/sandbox/evm/node";
import { deployer, multisigSigners } from "@/sandbox/signers";
import { compileContracts } from "@/scripts/compile-contracts";
import { managerCall, readManager } from "../support/evm";

register();

const [holder] = multisigSigners;
let chains: EvmSandboxChain[] = [];
let hub: EvmSandboxChain;

const tokens = (chain: EvmSandboxChain, whole: bigint) => whole * 10n ** BigInt(chain.decimals);
const balanceOn = ({ client, token }: EvmSandboxChain) =>
  client.readContract({ address: token, abi: erc20Abi, functionName: "balanceOf", args: [holder.evm.address] });

beforeAll(async () => {
  chains = await Promise.all([
    startEvmChain({ chain: "Sepolia", version: "1.1.0", decimals: 18, mode: "locking", safeVersion: "1.3.0" }),
    startEvmChain({ chain: "BaseSepolia", version: "1.3.1", decimals: 6, mode: "burning", messageFee: 7n }),
    startEvmChain({
      chain: "ArbitrumSepolia",
      version: "1.0.0",
      decimals: 8,
      mode: "burning",
      safeVersion: "1.5.0",
      minting: "minter-role",
    }),
  ]);
  hub = chains[0];
  for (const chain of chains) {
    await chain.connect({ peers: chains.filter((peer) => peer !== chain), outbound: 100n, inbound: 100n });
    await chain.handOver();
    await chain.snapshot();
  }
});
beforeEach(() => Promise.all(chains.map((chain) => chain.revert())).then(() => undefined));
afterAll(() => Promise.all(chains.map((chain) => chain.stop())));

describe("an EVM sandbox chain", () => {
  it("runs the asked version under its own addresses, owned and paused by two Safes", async () => {
    for (const chain of chains) {
      expect(await readManager(chain, "NTT_MANAGER_VERSION")).toBe(chain.version);
      expect(await readManager(chain, "owner")).toBe(chain.ownerSafe);
      expect(await readManager(chain, "pauser")).toBe(chain.pauserSafe);
      await chain.execSafe(chain.pauserSafe, [managerCall(chain, "pause")]);
      expect(await readManager(chain, "isPaused")).toBe(true);
    }
    expect(new Set(chains.flatMap((chain) => [chain.manager, chain.ownerSafe, chain.pauserSafe])).size).toBe(9);
  });

  it("gives the token's admin rights to the owner Safe", async () => {
    const read = ({ client, token }: EvmSandboxChain, functionName: string, ...args: unknown[]) =>
      client.readContract({
        address: token,
        abi: [...ownArtifacts.DemoToken.abi, ...ownArtifacts.RoleToken.abi],
        functionName,
        args,
      });
    expect(await read(chains[1], "owner")).toBe(chains[1].ownerSafe);
    expect(await read(chains[2], "hasRole", zeroHash, chains[2].ownerSafe)).toBe(true);
    expect(await read(chains[2], "hasRole", zeroHash, deployer.evm.address)).toBe(false);
  });

  it("carries tokens from each version to the next, in VAAs that the official layouts read", async () => {
    for (const [index, source] of chains.entries()) {
      const target = chains[(index + 1) % 3];
      const before = await balanceOn(target);
      if (target !== hub) expect(before).toBe(0n);
      const receipt = await source.transfer({ from: holder, amount: tokens(source, 5n), to: target.chain });
      const [vaa] = await signPublished(source, receipt);

      const { payload, emitterChain } = deserialize("Ntt:WormholeTransfer", hexToBytes(vaa));
      const decimals = Math.min(source.decimals, target.decimals, 8);
      expect(emitterChain).toBe(source.chain);
      expect(payload.recipientNttManager.toString()).toBe(toUniversal(target.manager));
      expect(payload.nttManagerPayload.payload).toMatchObject({
        trimmedAmount: { amount: 5n * 10n ** BigInt(decimals), decimals },
        recipientChain: target.chain,
      });

      await target.redeem(vaa);
      expect(await balanceOn(target)).toBe(before + tokens(target, 5n));
      await expect(target.redeem(vaa)).rejects.toThrow("reverted");
    }
  });

  it("publishes set-up and peer messages that the official layouts read", async () => {
    for (const chain of chains) {
      const logs = await chain.client.getLogs({ address: chain.coreBridge, fromBlock: 0n });
      const vaas = await signPublished(chain, { logs, blockNumber: 1n });
      const [init, peer] = vaas.map((vaa) => deserialize("Uint8Array", hexToBytes(vaa)).payload);
      const info = deserializePayload("Ntt:TransceiverInfo", init);
      expect([info.managerAddress.toString(), info.token.toString()]).toEqual(
        [chain.manager, chain.token].map(toUniversal),
      );
      expect(info).toMatchObject({ decimals: chain.decimals, mode: chain.mode === "locking" ? 0 : 1 });
      const remote = chains.find((other) => other !== chain)!;
      const registration = deserializePayload("Ntt:TransceiverRegistration", peer);
      expect([registration.chain, registration.transceiver.toString()]).toEqual([
        remote.chain,
        toUniversal(remote.emitter),
      ]);
    }
  });

  it("writes and reads an additional payload as the official layout does", async () => {
    const to = await hub.deploy(ownArtifacts.TransceiverStructs, [true]);
    const call = async (signature: string, args: `0x${string}`) =>
      (await hub.client.call({ to, data: concat([slice(keccak256(stringToBytes(signature)), 0, 4), args]) })).data;
    const address = toUniversal(hub.token);
    const struct = encodeAbiParameters(parseAbiParameters("(uint72, bytes32, bytes32, uint16, bytes)"), [
      [(9n << 8n) | 6n, address, address, 1, "0xabcdef"],
    ]);
    const official = serializeLayout(nativeTokenTransferLayout, {
      trimmedAmount: { amount: 9n, decimals: 6 },
      sourceToken: new UniversalAddress(address),
      recipientAddress: new UniversalAddress(address),
      recipientChain: "Solana",
      additionalPayload: hexToBytes("0xabcdef"),
    });
    const wire = encodeAbiParameters([{ type: "bytes" }], [bytesToHex(official)]);
    expect(await call("encodeNativeTokenTransfer(TransceiverStructs.NativeTokenTransfer)", struct)).toBe(wire);
    expect(await call("parseNativeTokenTransfer(bytes)", wire)).toBe(struct);
  });

  it("queues a transfer above the limit until a day has passed", async () => {
    const transfer = { from: holder, amount: tokens(hub, 500n), to: "BaseSepolia" } as const;
    await expect(hub.transfer(transfer)).rejects.toThrow(toFunctionSelector("NotEnoughCapacity(uint256,uint256)"));
    expect(await signPublished(hub, await hub.transfer({ ...transfer, queue: true }))).toEqual([]);
    await hub.increaseTime(86_401);
    const released = await hub.send({ from: holder, ...managerCall(hub, "completeOutboundQueuedTransfer", 0n) });
    expect(await signPublished(hub, released)).toHaveLength(1);
  });

  it("deploys a transceiver and an implementation that the manager accepts", async () => {
    const transceiver = await hub.deployTransceiver();
    const implementation = await hub.deployManagerImplementation("1.3.1");
    await hub.execSafe(hub.ownerSafe, [
      managerCall(hub, "setTransceiver", transceiver),
      managerCall(hub, "upgrade", implementation),
    ]);
    expect(await readManager(hub, "getTransceivers")).toEqual([hub.transceiver, transceiver]);
    expect(await readManager(hub, "NTT_MANAGER_VERSION")).toBe("1.3.1");
  });

  it("lets an owner proxy act for its owner alone, and impersonates at no cost", async () => {
    const proxy = await hub.deploy(ownArtifacts.OwnerProxy, [hub.ownerSafe]);
    const balance = await hub.client.getBalance({ address: hub.ownerSafe });
    await hub.sendAs(hub.ownerSafe, managerCall(hub, "transferOwnership", proxy));
    const pause = callTo(proxy, ownArtifacts.OwnerProxy, "execute", [hub.manager, managerCall(hub, "pause").data]);
    await expect(hub.send({ from: holder, ...pause })).rejects.toThrow("reverted");
    await hub.sendAs(hub.ownerSafe, pause);
    expect(await readManager(hub, "isPaused")).toBe(true);
    expect(await hub.client.getBalance({ address: hub.ownerSafe })).toBe(balance);
    const abi = parseAbi(["function supportsInterface(bytes4) view returns (bool)"]);
    expect(
      await hub.client.readContract({ address: proxy, abi, functionName: "supportsInterface", args: ["0x43412b75"] }),
    ).toBe(true);
  });

  it("ends anvil when the process that started it is killed", async () => {
    const script = `import("./sandbox/evm/anvil.ts").then((m) => m.startAnvil(1)).then((a) => console.log(a.rpcUrl))`;
    const parent = spawn(process.execPath, ["--import", "tsx", "-e", script], { stdio: ["ignore", "pipe", "inherit"] });
    const url = String((await once(parent.stdout, "data"))[0]).trim();
    const answers = () =>
      fetch(url, { method: "POST" }).then(
        () => true,
        () => false,
      );
    const answeredBefore = await answers();
    parent.kill("SIGKILL");
    expect(answeredBefore).toBe(true);
    await vi.waitFor(async () => expect(await answers()).toBe(false), { timeout: 30_000 });
  });
});

it("ships the bytecode that its Solidity compiles to (else run scripts/compile-contracts.ts)", () => {
  expect(ownArtifacts).toEqual(compileContracts());
});

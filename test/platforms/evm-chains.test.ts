import { encodeFunctionData, multicall3Abi } from "viem";
import * as definitions from "viem/chains";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { findFailingCall } from "@/lib/owners/safe/failure";
import { isPauseRequest } from "@/lib/pause/request-check";
import { knownChains, nativeChainId, platformOf } from "@/lib/ntt/chains";
import { multicall3Address } from "@/lib/platforms/evm/multicall";
import { missingSignOfUse } from "@/lib/platforms/evm/native-coin";
import { evmTransactions } from "@/lib/platforms/evm/tx";
import { startEvmChain, type EvmSandboxChain } from "@/sandbox/evm";
import { deployer, pauseSender } from "@/sandbox/signers";
import { evmConnection, managerCall } from "../support/evm";

let chain: EvmSandboxChain;
beforeAll(async () => {
  chain = await startEvmChain({ chain: "CreditCoin", version: "1.1.0", decimals: 6, mode: "locking" });
  await chain.handOver();
});
afterAll(() => chain?.stop());

describe("Multicall3", () => {
  it.each(["Mainnet", "Testnet"] as const)("is where viem says on every chain of %s", (network) => {
    const ids = knownChains.filter((name) => platformOf(name) === "evm").map((name) => nativeChainId(network, name));
    // Abandoned testnets share their id with a live chain.
    const listed = (Object.values(definitions) as definitions.Chain[]).filter(
      ({ id, testnet, contracts }) =>
        ids.includes(BigInt(id)) && contracts?.multicall3 && !(testnet && network === "Mainnet"),
    );
    expect(listed.length).toBeGreaterThan(20);
    for (const { id, name, contracts } of listed) {
      expect(multicall3Address(id).toLowerCase(), name).toBe(contracts!.multicall3!.address.toLowerCase());
    }
  });

  it("passes the browser's check of a pause only at this chain's address", async () => {
    const calls = [{ target: chain.manager, allowFailure: true, callData: managerCall(chain, "pause").data }];
    const data = encodeFunctionData({ abi: multicall3Abi, functionName: "aggregate3", args: [calls] });
    const request = { type: "evm-send", chainId: chain.chainId, from: deployer.evm.address, value: 0n, data } as const;
    const managers = [{ manager: chain.manager, pausers: [{ multisig: null, via: null }] }];
    const passes = (id: number) =>
      isPauseRequest({ ...request, to: multicall3Address(id) }, { chain: chain.chain, managers });
    expect([await passes(chain.chainId), await passes(1)]).toEqual([true, false]);
  });

  it("names a Safe's failing call from another address, and as far as it can with none", async () => {
    const [pause, unpause] = [managerCall(chain, "pause"), managerCall(chain, "unpause")];
    const find = (...calls: (typeof pause)[]) =>
      findFailingCall(evmConnection(chain), { safe: chain.ownerSafe, calls });
    expect(await find(pause, pause)).toMatch(/Call 2 of 2 .* would fail.*paused already/);
    await chain.client.setCode({ address: multicall3Address(chain.chainId), bytecode: "0x" });
    expect(await find(unpause)).toMatch(/would fail.*not paused/);
    expect(await find(pause, unpause)).toMatch(/Call 2 of 2 .* fails when tried alone/);
  });
});

describe("on Tempo, where every account seems rich", () => {
  const tempo = () => ({ ...evmConnection(chain), chain: "Tempo" as const });

  it("refuses a call that carries a value, and offers one that does not", async () => {
    const request = (value: bigint) =>
      evmTransactions.request(tempo(), {
        ...{ address: deployer.evm.address, chainId: 42431 },
        calls: [{ platform: "evm", to: pauseSender.evm.address, data: "0x", value }],
      });
    await expect(request(1n)).rejects.toThrow("Tempo has no native coin");
    expect(await request(0n)).toMatchObject({ type: "evm-send", value: 0n });
  });

  it("takes a key's transactions, and never its balance, as a sign that it is in use", async () => {
    const lacking = (address: string, balance: bigint) => missingSignOfUse(tempo(), { address, balance });
    expect(await lacking(deployer.evm.address, 0n)).toBeNull();
    expect(await lacking(pauseSender.evm.address, 10n ** 70n)).toMatchObject({ lacks: "transactions" });
  });
});

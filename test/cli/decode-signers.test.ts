import { encodeFunctionData, parseAbi } from "viem";
import { expect, it } from "vitest";
import { evm, evmChain } from "../ntt/file-support";
import { cli, scratch } from "./run";

const { save } = scratch();

it("decode fails a transaction that adds a signer, which no file can confirm", async () => {
  const chain = evmChain(1, {});
  const file = save(JSON.stringify({ network: "Mainnet", chains: { Ethereum: chain } }));
  const data = encodeFunctionData({
    abi: parseAbi(["function addOwnerWithThreshold(address, uint256)"]),
    args: [evm(7), 2n],
  });
  const transactions = [{ to: chain.owner, value: "0", data }];
  const batch = { version: "1.0", chainId: "1", meta: { createdFromSafeAddress: chain.owner }, transactions };
  const { code, stdout } = await cli("decode", file, save(JSON.stringify(batch)), "--offline");
  expect([code, stdout]).toEqual([1, expect.stringContaining("Recognised, but it changes who signs")]);
});

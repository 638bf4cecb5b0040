import { encodeFunctionData, parseAbi } from "viem";
import { expect, it } from "vitest";
import { evm, evmChain } from "../ntt/file-support";
import { cliJson, scratch } from "./run";

const { save } = scratch();
const second = { Ethereum: evm(1), Base: evm(2) };

/** Two chains that need two attestations, with or without a route between them. */
function file(isOpen: boolean) {
  const chain = (n: number, peer: string) => {
    const base = evmChain(n, isOpen ? { [peer]: "1000.000000" } : {});
    return { ...base, transceivers: { ...base.transceivers, threshold: 2 } };
  };
  const chains = { Ethereum: chain(1, "Base"), Base: chain(2, "Ethereum") };
  const own = { Ethereum: { transceivers: [second.Ethereum] }, Base: { transceivers: [second.Base] } };
  return save(JSON.stringify({ network: "Mainnet", chains, console: { chains: own } }));
}

it("diff calls a new route unverified where it needs a second transceiver", async () => {
  const { code, findings } = await cliJson("diff", file(false), file(true));
  const unverified = (chain: string) => ({ code: "route-unverified", chain });
  expect([code, findings]).toMatchObject([0, [unverified("Base"), unverified("Ethereum")]]);
  expect((await cliJson("diff", file(true), file(true))).findings).toEqual([]);
});

it("decode reads an Axelar transceiver's peer offline", async () => {
  const abi = parseAbi(["function setAxelarChainId(uint16, string, string)"]);
  const data = encodeFunctionData({ abi, args: [30, "base", second.Base] });
  const batch = { version: "1.0", chainId: "1", meta: {}, transactions: [{ to: second.Ethereum, value: "0", data }] };
  expect(await cliJson("decode", file(true), save(JSON.stringify(batch)), "--offline")).toMatchObject({
    code: 0,
    changes: [{ kind: "transceiver-peer", peerChain: "Base", transceiver: second.Ethereum, after: second.Base }],
  });
});

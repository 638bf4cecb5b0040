import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { base58 } from "@scure/base";
import { Keypair } from "@solana/web3.js";
import { createWalletClient, encodeFunctionData, erc20Abi, http, pad, parseAbi, parseUnits, publicActions } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { describe, expect, it, onTestFinished } from "vitest";
import { startCommand } from "../support/console";
import { cli, cliJson, scratch } from "./run";

const { dir } = scratch();

function isListening(url: string) {
  const { hostname, port } = new URL(url);
  return new Promise<boolean>((resolve) => {
    const socket = connect(Number(port), hostname, () => (socket.destroy(), resolve(true)));
    socket.on("error", () => resolve(false));
  });
}

describe("sandbox", () => {
  it.each([
    { flags: [], count: 3 },
    { flags: ["--evm", "32", "--no-solana"], count: 32 },
  ])("serves a full mesh of $count chains, in sync, until SIGTERM", { timeout: 600_000 }, async ({ flags, count }) => {
    const folder = join(dir, `${count}`);
    const file = join(folder, "deployment.json");
    const running = await startCommand(["sandbox", "--dir", folder, ...flags]);
    onTestFinished(async () => void (await running.stop()));
    expect(running.ready).toBe(`ready: ${file}`);

    const chainsIn = (path: string) => Object.values<any>(JSON.parse(readFileSync(path, "utf8")).chains);
    const routes = chainsIn(file).map(({ limits }) => Object.keys(limits.inbound).length);
    expect(routes).toEqual(Array(count).fill(count - 1));
    const urls = chainsIn(join(folder, "overrides.json")).map(({ rpc }) => rpc);
    expect(urls.map((url) => new URL(url).hostname)).toEqual(Array(count).fill("127.0.0.1"));
    const { chains, ...report } = await cliJson("status", file);
    expect(report).toEqual({ code: 0, changes: [], findings: [], errors: [] });
    expect([Object.values(chains), "Solana" in chains]).toEqual([Array(count).fill({ read: "ok" }), count === 3]);

    expect(await running.stop("SIGTERM")).toBe(0);
    expect(await Promise.all(urls.map(isListening))).not.toContain(true);
  });

  it("relays a transfer that is sent with a key from signers.json", async () => {
    const folder = join(dir, "relay");
    const running = await startCommand(["sandbox", "--dir", folder, "--no-solana"]);
    onTestFinished(async () => void (await running.stop()));
    const read = (name: string) => JSON.parse(readFileSync(join(folder, name), "utf8"));
    const [{ evm, solana }] = read("signers.json").signers;
    expect(Keypair.fromSecretKey(base58.decode(solana.privateKey)).publicKey.toBase58()).toBe(solana.address);

    const [{ Sepolia, BaseSepolia }, rpcs] = [read("deployment.json").chains, read("overrides.json").chains];
    const account = privateKeyToAccount(evm.privateKey);
    const clientOf = ({ rpc }: any) =>
      createWalletClient({ account, transport: http(rpc), pollingInterval: 50 }).extend(publicActions);
    const [from, to] = [clientOf(rpcs.Sepolia), clientOf(rpcs.BaseSepolia)];
    const send = async (address: any, signature: string, args: unknown[]) => {
      const data = encodeFunctionData({ abi: parseAbi([`function ${signature}`] as string[]), args });
      await from.waitForTransactionReceipt({ hash: await from.sendTransaction({ chain: null, to: address, data }) });
    };
    const [amount, receiver] = [parseUnits("7", 18), pad(evm.address)];
    await send(Sepolia.token, "approve(address, uint256)", [Sepolia.manager, amount]);
    await send(Sepolia.manager, "transfer(uint256, uint16, bytes32)", [amount, 10004, receiver]);
    const balance = () =>
      to.readContract({ address: BaseSepolia.token, abi: erc20Abi, functionName: "balanceOf", args: [evm.address] });
    await expect.poll(balance, { timeout: 60_000, interval: 250 }).toBe(parseUnits("7", 6));
  });

  it.each(["0", "33", "two"])("refuses --evm %s", async (count) => {
    const { code, stderr } = await cli("sandbox", "--dir", dir, "--evm", count);
    expect([code, stderr]).toEqual([2, expect.stringContaining("Give a whole number from 1 to 32")]);
  });
});

import { parseEther } from "viem";
import { describe, expect, it } from "vitest";
import { evmPlatform, simulateTransaction } from "@/lib/platforms/evm";
import { evmClient } from "@/lib/platforms/evm/client";
import { explainRevert, revertDataOf } from "@/lib/platforms/evm/errors";
import { execute, f, route, signers, useLockingChain } from "./evm-rig";
import { account, callsFor, change, FEE, settings, solanaPeer } from "./evm-support";

useLockingChain();

describe("simulation", () => {
  async function simulate(changes: any[]): Promise<any> {
    const state = await f.read();
    return evmPlatform.simulate(f.connection(), { state, sender: state.owner, calls: callsFor(changes, state) });
  }

  it("runs a Safe's batch with its fees on an RPC that only has eth_call", async () => {
    f.proxy.reset({ callOnly: true });
    const { after } = await simulate(route("Solana"));
    expect(after.transceivers[0].peers.Solana).toBe(solanaPeer);
    expect(after.controllers[f.node.ownerSafe].balance).toBe(parseEther("1") - FEE);
    expect((await f.read()).peers.Solana).toBeUndefined();
  });

  it("says how much a Safe lacks for the fees", async () => {
    await f.node.client.setBalance({ address: f.node.ownerSafe, value: FEE + 1n });
    const { reason } = await simulate([...route("Solana"), ...route("Sui")]);
    expect(reason).toMatch(/cannot pay the message fees. Send it 0.000000000000000999 /);
  });

  it("runs a wallet's batch in its place, or else call by call and says so", async () => {
    const [wallet, second] = [signers[0]!, await f.node.deployTransceiver()];
    await execute(change("owner", wallet));
    const changes = [...route("Solana"), change("transceiver-add", second), change("threshold", 2)];
    expect((await simulate(changes)).after).toMatchObject({
      threshold: 2,
      controllers: { [wallet]: { kind: "wallet" } },
    });

    f.proxy.reset({ callOnly: true });
    expect(await simulate(changes)).toEqual({
      ok: true,
      after: null,
      caveat: expect.stringMatching(/state afterwards was not read.*Call 4 could not be checked/),
    });
    expect((await simulate([change("threshold", 1), change("paused", false)])).reason).toMatch(
      /^Call 2 of 2 .* not paused/,
    );
    await f.node.client.setBalance({ address: wallet, value: 0n });
    expect((await simulate(route("Solana"))).reason).toMatch(/cannot pay the message fees/);
  });

  it("runs a signed Safe transaction, and explains a spent one", async () => {
    const state = await f.read();
    const { transactionHash } = await execute(change("paused", true));
    const { input } = await f.node.client.getTransaction({ hash: transactionHash });
    const call = { platform: "evm" as const, to: f.node.ownerSafe, value: 0n, data: input };
    const run = (): Promise<any> => simulateTransaction(f.connection(), { state, from: account("Anyone"), call });
    const executed = await f.read();
    expect((await run()).reason).toMatch(/for another transaction or nonce/);
    const error = await evmClient(f.connection())
      .call({ to: call.to, data: input })
      .catch((thrown) => thrown);
    expect(explainRevert(revertDataOf(error)!)).toMatch(/for another transaction or nonce/);

    await f.node.revert();
    for (const callOnly of [false, true]) {
      f.proxy.reset({ callOnly });
      const { after } = await run();
      expect(settings(after)).toEqual(settings(executed));
      expect(after.controllers[f.node.ownerSafe].nonce).toBe(1);
    }
  });
});

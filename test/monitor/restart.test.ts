import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseUnits } from "viem";
import { expect, it, onTestFinished } from "vitest";
import { startSandbox } from "@/sandbox";
import { overridesText } from "@/sandbox/files";
import { setOutboundLimit } from "@/lib/platforms/solana/codec/routes";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { startReceiver } from "../support/alert-receiver";
import { startConsole } from "../support/console";
import { managerCall } from "../support/evm";
import { becomeAdmin, remoteApi } from "../support/remote";

it("tells once of each limit changed on a 1.1.0 manager and on Solana, before, during and after a restart", async () => {
  const dataDir = mkdtempSync(join(tmpdir(), "ntt-console-restart-"));
  const [sandbox, receiver] = await Promise.all([startSandbox({ evm: 1 }), startReceiver()]);
  const [[sepolia], solana] = [sandbox.evm, sandbox.solana!];
  let app = await startConsole({ dataDir });
  onTestFinished(async () => {
    await Promise.all([app.stop(), sandbox.stop(), receiver.stop()]);
    rmSync(dataDir, { recursive: true, force: true });
  });
  expect(sepolia.version).toBe("1.1.0");
  const { credentials } = await becomeAdmin(app);
  const api = () => remoteApi(app.url, credentials);
  const channel = { name: "On call", kind: "webhook", url: receiver.url, causes: ["unexplained-change"] };
  await api().ok("POST", "/api/alert-channels", channel);
  const token = { name: "Acme", text: sandbox.deployment, overrides: overridesText(sandbox.chains) };
  await api().ok("POST", "/api/tokens", token);

  const sent: string[] = [];
  async function changeLimits(tokens: string) {
    const call = managerCall(sepolia, "setOutboundLimit", parseUnits(tokens, 18));
    const instruction = toInstruction(
      setOutboundLimit({ manager: solana.manager, sender: solana.vault }, parseUnits(tokens, 9)),
    );
    sent.push((await sepolia.sendAs(sepolia.ownerSafe, call)).transactionHash, await solana.execSquads([instruction]));
  }
  async function expectEachToldOnce() {
    const logged = async () =>
      (await api().get("/api/audit?kind=change")).entries.map(({ transactionId }: any) => transactionId).sort();
    await expect.poll(logged, { timeout: 60_000, interval: 250 }).toEqual(sent.toSorted());
    // The same limit on both chains is one act.
    await expect.poll(() => receiver.taken.length, { timeout: 60_000 }).toBe(sent.length / 2);
    expect(sent.slice(-2).some((id) => receiver.taken.at(-1)!.text.includes(id))).toBe(true);
  }

  await changeLimits("700");
  await expectEachToldOnce();

  await app.stop();
  await changeLimits("600");
  app = await startConsole({ dataDir });
  await expectEachToldOnce();

  await changeLimits("500");
  await expectEachToldOnce();
});

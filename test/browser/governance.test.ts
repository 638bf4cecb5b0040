import type { Browser, Page } from "playwright-core";
import { encodeFunctionData, parseUnits } from "viem";
import { afterAll, beforeAll, expect, it } from "vitest";
import { parsePrototxt } from "@/lib/owners/governance/prototxt";
import { editDeployment } from "@/lib/ntt/file";
import { transferOwnership } from "@/lib/platforms/solana/calls";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { startSandbox, type Sandbox } from "@/sandbox";
import { ownArtifacts } from "@/sandbox/evm/artifacts";
import { signGovernance } from "@/sandbox/evm/guardian";
import { overridesText } from "@/sandbox/files";
import { pauseSender } from "@/sandbox/signers";
import { expectPresentable, launchBrowser, openPage } from "../support/browser";
import { startConsole } from "../support/console";
import { managerCall } from "../support/evm";
import { connectTestWallet, installTestWallets, signIn } from "../support/test-wallets";
import { click } from "./demo-rig";

let browser: Browser, sandbox: Sandbox, app: Awaited<ReturnType<typeof startConsole>>, page: Page, text: string;

const call = (path: string, body?: object) =>
  page.evaluate<string>(
    `fetch("/api${path}", ${JSON.stringify(body && { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) })}).then((answer) => answer.text())`,
  );

beforeAll(async () => {
  // The compiled programs need not include Wormhole's governance.
  delete process.env.NTT_CONSOLE_SOLANA_PROGRAMS;
  [app, sandbox, browser] = await Promise.all([startConsole(), startSandbox({ evm: 1 }), launchBrowser()]);
  const [[sepolia], solana] = [sandbox.evm, sandbox.solana!];
  const timelock = await sepolia.deploy(ownArtifacts.CompoundTimelock, [sepolia.ownerSafe, 86_400n]);
  await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferOwnership", timelock));
  const { to, data } = managerCall(sepolia, "setOutboundLimit", parseUnits("25000", 18));
  const args = [to, 0n, "", data, (await sepolia.client.getBlock()).timestamp + 200_000n];
  const queue = encodeFunctionData({ ...ownArtifacts.CompoundTimelock, functionName: "queueTransaction", args });
  await sepolia.sendAs(sepolia.ownerSafe, { to: timelock, data: queue });
  const governance = await solana.deployGovernance();
  await solana.execSquads([toInstruction(transferOwnership({ ...solana, sender: solana.vault }, governance))]);

  text = editDeployment(sandbox.deployment, [
    { path: ["chains", "Sepolia", "owner"], value: timelock },
    { path: ["chains", "Solana", "owner"], value: governance },
  ]);
});

afterAll(async () => {
  await browser?.close();
  await Promise.all([app?.stop(), sandbox?.stop()]);
});

async function open(url: string) {
  page = await openPage(browser);
  await installTestWallets(page, { signer: pauseSender });
  await signIn(page, url);
}

// The tests share one console, in order.
it("shows what waits in a timelock", async () => {
  await open(app.setupLink);
  expect(await call("/tokens", { name: "Demo", text, overrides: overridesText(sandbox.chains) })).not.toContain(
    "errors",
  );
  await page.goto(`${app.url}/tokens/demo/queue`);
  await click(page, "Read now");
  await page.getByText("25,000 DEMO per day").first().waitFor();
  await page.getByText("Calldata and raw calls").click();
  await page.getByText("Calldata to cancel").waitFor();
  await expectPresentable(page, "queue-timelock");
});

it("takes the guardians' VAA, and executes it in one press from a wallet with no role", async () => {
  await open(`${app.url}/tokens/demo`);
  await page.getByText("Wormhole governance").or(page.getByText("Compound timelock")).first().waitFor();
  const { proposal } = JSON.parse(await call("/tokens/demo/proposals", { title: "Claim", reason: "Handed over." }));
  await page.goto(`${app.url}/proposals/${proposal.id}`);
  await page.getByRole("link", { name: "Download the proposal" }).waitFor();
  await expectPresentable(page, "proposal-governance");
  const [message] = parsePrototxt(await call(`/proposals/${proposal.id}/legs/${proposal.legs[0].id}/export`));
  await click(page, "Add the signed VAA");
  await page.getByLabel("VAA", { exact: true }).fill(message);
  await click(page, "Add");
  await page.getByText("These bytes are not a whole VAA").waitFor();
  await page.getByLabel("VAA", { exact: true }).fill(await signGovernance(message));
  await click(page, "Add");
  await page.getByText("Signed by the guardians").waitFor();
  await connectTestWallet(page, "solana");
  await expectPresentable(page, "proposal-governance-signed");
  await page.getByLabel("I understand that the permanent changes").last().check();
  await click(page, "Execute");
  await page.getByText("Executed", { exact: true }).first().waitFor();
  expect(JSON.parse(await call(`/proposals/${proposal.id}`)).proposal.status).toBe("executed");
});

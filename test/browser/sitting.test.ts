import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { editDeployment } from "@/lib/ntt/file";
import { startSandbox, type Sandbox } from "@/sandbox";
import { connectNode } from "@/sandbox/evm/node";
import { overridesText } from "@/sandbox/files";
import { gasKey, multisigSigners } from "@/sandbox/signers";
import type { SandboxSigner } from "@/sandbox/types";
import { expectPresentable, launchBrowser, openPage } from "../support/browser";
import { startConsole } from "../support/console";
import { connectTestWallet, installTestWallets, signIn } from "../support/test-wallets";
import { click } from "./demo-rig";

const [one, two] = multisigSigners;
let sandbox: Sandbox, browser: Browser, app: Awaited<ReturnType<typeof startConsole>>;
let doubled: string;

beforeAll(async () => {
  [sandbox, browser, app] = await Promise.all([
    startSandbox({ evm: 8 }),
    launchBrowser(),
    startConsole({ env: { NTT_CONSOLE_POLL_SECONDS: "60", NTT_CONSOLE_EVM_GAS_KEY: gasKey.evm.privateKey } }),
  ]);
});

afterAll(async () => {
  await browser?.close();
  await app?.stop();
  await sandbox?.stop();
});

async function signedIn(signer: SandboxSigner, url: string) {
  const page = await openPage(browser, { viewport: { width: 390, height: 844 } });
  const rpcs = Object.fromEntries(sandbox.evm.map(({ chainId, rpcUrl }) => [chainId, rpcUrl]));
  const wallets = await installTestWallets(page, { signer, rpcs });
  await signIn(page, url);
  await connectTestWallet(page, "solana");
  wallets.asked.length = 0;
  return { page, wallets };
}

async function call(page: Page, method: string, path: string, data?: object) {
  const response = await page.request.fetch(`${app.url}/api${path}`, { method, data, headers: { origin: app.url } });
  expect(response.ok(), await response.text()).toBe(true);
  return response.json();
}

const requestsOf = (method: string) => [
  ...sandbox.evm.map(({ chainId }) => ({ method, chainId })),
  { method: "solana_signTransaction" },
];

// The tests run in order.
describe("a proposal on nine chains", () => {
  it("opens on one line and one button, and a first signer signs it with one click", async () => {
    const { page, wallets } = await signedIn(one, app.setupLink);
    const overrides = overridesText(sandbox.chains);
    await call(page, "POST", "/tokens", { name: "DEMO", text: sandbox.deployment, overrides });
    const edits = Object.entries<any>(JSON.parse(sandbox.deployment).chains).flatMap(([chain, { limits }]) =>
      [["outbound"], ...Object.keys(limits.inbound).map((peer) => ["inbound", peer])].map((path) => ({
        path: ["chains", chain, "limits", ...path],
        value: "20000.0",
      })),
    );
    doubled = editDeployment(sandbox.deployment, edits);
    await call(page, "PUT", "/tokens/demo/config", { text: doubled });
    const { proposal } = await call(page, "POST", "/tokens/demo/proposals", { reason: "Volume has grown." });
    expect([proposal.title, proposal.legs.length]).toEqual(["Double every limit on 9 chains", 9]);

    await page.goto(`${app.url}/proposals/1`);
    await page.getByText("Signs 9 legs.").waitFor();
    const summary = page.getByRole("list", { name: "Summary" }).getByRole("listitem");
    await summary.first().waitFor();
    expect(await summary.allTextContents()).toEqual([
      "Doubles every limit on 9 chains10,000 → 20,000 DEMO per day, 2×Loosens",
    ]);
    const button = (await page.getByRole("button", { name: "Sign all" }).boundingBox())!;
    expect(button.y + button.height).toBeLessThan(844);
    await expectPresentable(page, "sitting");

    await click(page, "Sign all");
    await page.getByText("Your part is done. Waiting for other signers on 9 legs.").waitFor({ timeout: 180_000 });
    expect(wallets.asked).toMatchObject(requestsOf("eth_signTypedData_v4"));
  });

  it("is signed by a second with one click, who is told where gas is lacking, and executes it with another", async () => {
    const poor = sandbox.evm[5]!;
    const setBalance = (value: bigint) => connectNode(poor).client.setBalance({ address: two.evm.address, value });
    await setBalance(0n);
    const { page, wallets } = await signedIn(two, `${app.url}/proposals`);
    await page.getByRole("link", { name: /^Proposals ?, waiting for your signature: 1$/ }).waitFor();
    await page.getByText("waits for you on 8 chains").waitFor();
    await expectPresentable(page, "sitting-waiting");
    await page.getByRole("link", { name: "#1 Double every limit" }).click();
    await page.getByText("Signs 9 legs.").waitFor();
    await click(page, "Sign all");
    await page.getByText("Add gas first").waitFor({ timeout: 180_000 });
    expect(wallets.asked.splice(0)).toMatchObject(requestsOf("eth_signTypedData_v4"));
    expect(await page.getByText(/^On \w+, \w+ holds/).allTextContents()).toEqual([
      expect.stringContaining(`On ${poor.chain}, ${two.evm.address} holds 0 of the native token, and may need`),
    ]);
    await expectPresentable(page, "sitting-gas");

    await setBalance(10n ** 18n);
    await click(page, "Execute all");
    await page.getByText("is executed on every chain").waitFor({ timeout: 180_000 });
    expect(wallets.asked).toMatchObject(requestsOf("eth_sendTransaction"));
    expect((await call(page, "GET", "/tokens/demo")).changes).toEqual([]);
  });

  it("needs no executing once an admin allows the gas key: the last signature finishes the next one", async () => {
    const { page: first } = await signedIn(one, `${app.url}/settings/execution`);
    const { page: second } = await signedIn(two, `${app.url}/proposals`);
    await click(first, "Turn on automatic execution for DEMO");
    await click(first.getByRole("dialog"), "Turn on");
    await first.getByText("On", { exact: true }).waitFor();
    await expectPresentable(first, "settings-execution");
    const edit = { path: ["chains", "Sepolia", "limits", "outbound"], value: "5.0" };
    await call(first, "PUT", "/tokens/demo/config", { text: editDeployment(doubled, [edit]) });
    await call(first, "POST", "/tokens/demo/proposals", { reason: "It is too high." });

    for (const page of [first, second]) {
      await page.goto(`${app.url}/proposals/2`);
      await page.getByText("It starts as soon as every leg has all its signatures.").waitFor();
      if (page === first) await expectPresentable(page, "sitting-automatic");
      await click(page, "Sign on Sepolia");
      await page.getByText(page === first ? "Your part is done." : "is executed on every chain").waitFor();
    }
    expect((await call(first, "GET", "/tokens/demo")).changes).toEqual([]);
  });
});

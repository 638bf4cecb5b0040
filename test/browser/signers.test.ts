import { describe, expect, it } from "vitest";
import { safeArtifact } from "@/sandbox/evm/artifacts";
import { callTo, connectNode } from "@/sandbox/evm/node";
import { multisigSigners, sandboxSigner } from "@/sandbox/signers";
import type { SandboxSigner } from "@/sandbox/types";
import { expectPresentable, openPage } from "../support/browser";
import { connectTestWallet, installTestWallets, signIn } from "../support/test-wallets";
import { browser, click, demo, file, useDemo } from "./demo-rig";

useDemo();

const [one, , three] = multisigSigners;
const four = sandboxSigner("Signer 4");
const LONG = { timeout: 180_000 };

async function signedIn(signer: SandboxSigner, path: string) {
  const rpcs = Object.fromEntries(file("demo.json").chains.map(({ chainId, rpcUrl }: any) => [chainId, rpcUrl]));
  const page = await openPage(browser);
  const wallets = await installTestWallets(page, { signer, rpcs });
  await signIn(page, demo.url + path);
  await connectTestWallet(page, "solana");
  wallets.asked.length = 0;
  return { page, wallets };
}

describe("the Signers page", () => {
  it("replaces a signer everywhere, keeps every chain armed, and ends the leaver's access", async () => {
    const { page, wallets } = await signedIn(one, "/tokens/demo/signers");
    await page.getByRole("columnheader", { name: "Signer 3" }).waitFor();
    await expectPresentable(page, "signers");
    await click(page, "Replace a signer");
    await page.getByLabel("Leaves each Safe").selectOption(three.evm.address);
    expect(await page.getByLabel("Leaves each Squads multisig").inputValue()).toBe(three.solana.address);
    await page.getByRole("textbox", { name: "Joins each Safe" }).fill(four.evm.address);
    await page.getByRole("textbox", { name: "Joins each Squads multisig" }).fill(four.solana.address);
    await expectPresentable(page, "signers-replace");
    await click(page, "Preview");
    await page.getByText(`${four.evm.address} has not proved`).waitFor();
    await expectPresentable(page, "signers-preview");
    await page.getByLabel("Reason").fill("Signer 3 has left the team.");
    await click(page, "Create proposal");
    await page.getByText("New keys have not signed in yet").waitFor();
    await expectPresentable(page, "signers-proposal");

    await click(page, "Sign all");
    await page.getByText("Your part is done").waitFor(LONG);
    // Four Safes and Squads, then the next pause on each EVM chain.
    expect(wallets.asked).toHaveLength(7);

    const leaver = await signedIn(three, "/proposals/1");
    await click(leaver.page, "Sign all");
    await leaver.page.getByText("Executing now leaves Sepolia, BaseSepolia with no armed pause").waitFor(LONG);
    expect(leaver.wallets.asked).toHaveLength(5);
    await leaver.page.close();

    const joiner = await signedIn(four, "/proposals/1");
    await joiner.page.getByText("A new key has not signed in yet").waitFor();
    await click(joiner.page, "Sign all");
    await expect.poll(() => joiner.page.getByRole("button", { name: "Execute all" }).count(), LONG).toBe(1);
    await joiner.page.close();

    await page.reload();
    await click(page, "Execute all");
    await page.getByRole("link", { name: "Get the kit" }).waitFor(LONG);
    await click(page, "End their access");
    await click(page.getByRole("dialog"), "Remove");
    await page.getByText("is barred from this console").first().waitFor();
    await expectPresentable(page, "signers-done");

    const call = async (method: string, path: string) =>
      (await page.request.fetch(`${demo.url}/api${path}`, { method, headers: { origin: demo.url } })).json();
    const statuses = async () =>
      (await call("GET", "/emergency")).tokens[0].chains.map(({ readiness }: any) => readiness.status);
    await expect.poll(statuses, LONG).toEqual(["ready", "ready", "ready"]);
    expect((await call("GET", "/tokens/demo/unexplained")).unexplained).toEqual([]);
  }, 400_000);

  it("shows one card for a signer who was added elsewhere on two chains, and the odd ones out", async () => {
    const { page } = await signedIn(one, "/tokens/demo");
    for (const chain of ["Sepolia", "BaseSepolia"]) {
      const { owner } = file("deployment.json").chains[chain];
      const args = [sandboxSigner("Stranger").evm.address, 1];
      const call = callTo(owner, safeArtifact("1.4.1", "singleton"), "addOwnerWithThreshold", args);
      await connectNode(file("demo.json").chains.find((item: any) => item.chain === chain)).sendAs(owner, call);
    }
    await page.getByText("Each of the 2 transactions").waitFor(LONG);
    expect(await page.getByRole("heading", { name: /^Unexplained change on/ }).count()).toBe(1);
    await expectPresentable(page, "signers-act");
    await click(page, "Acknowledge");
    await click(page.getByRole("dialog"), "Acknowledge");
    await page.getByText("Unexplained change on").waitFor({ state: "detached" });

    await page.getByRole("link", { name: "Signers", exact: true }).click();
    await page.getByText("One signer can act alone as the owner.").first().waitFor();
    await expectPresentable(page, "signers-odd");
  });
});

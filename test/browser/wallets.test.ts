import { TransactionMessage, VersionedTransaction, type TransactionInstruction } from "@solana/web3.js";
import type { Locator, Page } from "playwright-core";
import { describe, expect, it } from "vitest";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { connectNode } from "@/sandbox/evm/node";
import { multisigSigners, pauseSender } from "@/sandbox/signers";
import { openPage } from "../support/browser";
import { naming } from "../support/solana-wallets";
import { installTestWallets, pickTestWallet, refuse, signIn, startSignIn } from "../support/test-wallets";
import { browser, click, demo, file, openLeg, useDemo } from "./demo-rig";

const [one, two, three] = multisigSigners;
const SWITCH = "wallet_switchEthereumChain";
const DECLINED = "You declined the request in Test Wallet. Try again";

useDemo();

const infoOf = (chain: string) => file("demo.json").chains.find((item: any) => item.chain === chain);

async function visitor() {
  const rpcs = Object.fromEntries(file("demo.json").chains.map(({ chainId, rpcUrl }: any) => [chainId, rpcUrl]));
  const page = await openPage(browser);
  return { page, wallets: await installTestWallets(page, { signer: one, rpcs }) };
}

async function signedIn(path: string, platform: "evm" | "solana" = "evm") {
  const { page, wallets } = await visitor();
  await signIn(page, demo.url + path, platform);
  return { page, wallets };
}

const throwing = (error: Error) => () => Promise.reject(error);

async function expectAlert(within: Locator, text: string) {
  const said = async () => (await within.getByRole("alert").allInnerTexts()).join();
  await expect.poll(said, { timeout: 60_000 }).toContain(text);
}

/** One chain's leg of the proposal. */
async function legOn(page: Page, chain: string) {
  const card = await openLeg(page, chain);
  await card.getByText("Verified", { exact: true }).waitFor();
  const button = (name: string) => card.getByRole("button", { name, exact: true });
  async function press(name: string) {
    await button(name).waitFor();
    const permanent = card.getByLabel("I understand that the permanent changes");
    if (await permanent.isVisible()) await permanent.check();
    await button(name).click();
  }
  return {
    card,
    press,
    fails: (name: string, text: string) => press(name).then(() => expectAlert(card, text)),
    works: (name: string) => press(name).then(() => button(name).waitFor({ state: "detached" })),
    /** The kinds of the leg's audit entries that say that someone signed or sent something. */
    async recorded() {
      const { entries } = await (await page.request.get(`${demo.url}/api/audit?proposal=1`)).json();
      const kinds = entries.flatMap((entry: any) => (entry.chain === chain ? [entry.kind] : []));
      return kinds.filter((kind: string) => /^leg\.(signed|sent|executed)$/.test(kind)).reverse();
    },
  };
}

/** Has the Solana wallet sign other instructions than it was given. */
const altering = (alter: (given: TransactionInstruction[]) => TransactionInstruction[]) => (params: any[]) => {
  const message = TransactionMessage.decompile(VersionedTransaction.deserialize(Uint8Array.from(params[0])).message);
  message.instructions = alter(message.instructions);
  params[0] = [...new VersionedTransaction(message.compileToV0Message()).serialize()];
};

// The tests follow one proposal through one demo, in order.
describe("signing in", () => {
  it("says what to do after each refusal, lets nobody in meanwhile, and then works", async () => {
    const { page, wallets } = await visitor();
    const [main, picker] = [page.getByRole("main"), page.getByRole("dialog")];
    await page.goto(`${demo.url}/tokens/demo/review`);

    await wallets.offer({ without: ["solana:signMessage"] });
    await startSignIn(page, "solana");
    await expectAlert(main, "Test Wallet cannot sign messages. Use another wallet.");

    wallets.duringNext("eth_requestAccounts", throwing(refuse(4001, "User rejected the request.")));
    await startSignIn(page);
    await expectAlert(picker, DECLINED);

    // The wallet's window is left open, and the user starts again.
    let answer = () => {};
    const answered = new Promise<void>((resolve) => (answer = resolve));
    wallets.duringNext("eth_requestAccounts", () => answered);
    await pickTestWallet(page);
    await click(picker, "Close");
    await startSignIn(page);
    await expectAlert(picker, "already has a request waiting. Open it");
    answer();

    wallets.duringNext("personal_sign", () => wallets.switchTo(two));
    await pickTestWallet(page);
    await expectAlert(main, `Test Wallet is on ${two.evm.address}, but this needs ${one.evm.address}.`);
    expect((await page.request.get(`${demo.url}/api/tokens`)).status()).toBe(401);

    await wallets.switchTo(one);
    await wallets.offer({});
    await startSignIn(page, "solana");
    await page.getByLabel("Reason").fill("BaseSepolia holders asked for a direct route.");
    await click(page, "Create proposal");
    await page.waitForURL("**/proposals/1");
  });
});

describe("an EIP-1193 wallet", () => {
  it("signs only once it is on the leg's chain, however it fails to get there", async () => {
    const { page, wallets } = await signedIn("/proposals/1");
    const leg = await legOn(page, "Sepolia");
    const unknown = "does not know Sepolia (chain 11155111). Add that network";
    const stuck = "did not switch to Sepolia (chain 11155111). Switch to it in the wallet";
    for (const [act, said] of [
      [throwing(refuse(4902, "Unrecognized chain ID.")), unknown],
      [() => null, stuck],
      [throwing(refuse(-32603, "Internal error.", { originalError: { code: 4902 } })), unknown],
      [throwing(refuse(4200, "Unsupported method.")), stuck],
      [throwing(refuse(4001, "User rejected the request.")), DECLINED],
    ] as const) {
      wallets.duringNext(SWITCH, act);
      await leg.fails("Sign", said);
    }
    await wallets.setOnline(false);
    await leg.fails("Sign", "cannot reach the chain. Check its network settings");
    await wallets.setOnline(true);
    wallets.duringNext("eth_signTypedData_v4", throwing(refuse(4200, "Unsupported method.")));
    await leg.fails("Sign", "does not support this request. Use another wallet.");
    expect([wallets.asked.slice(1), await leg.recorded()]).toEqual([[], []]);

    await wallets.selectChain(infoOf("BaseSepolia").chainId);
    await leg.works("Sign");
    expect(wallets.asked.slice(1)).toMatchObject([{ from: one.evm.address, chainId: 11155111 }]);
    expect(await leg.recorded()).toEqual(["leg.signed"]);
  });

  it("is followed through a change of account or chain, before a request or in the middle of one", async () => {
    const { page, wallets } = await signedIn("/proposals/1");
    const leg = await legOn(page, "Sepolia");
    await leg.card.getByText("You have signed.").waitFor();
    await wallets.switchTo(pauseSender);
    await leg.card.getByText("may not do the next step. Switch to one that can.").waitFor();

    await wallets.switchTo(two);
    await page.route("**/prepare", (route) => wallets.switchTo(three).then(() => route.continue()), { times: 1 });
    await leg.fails("Sign", `is on ${three.evm.address}, but this needs ${two.evm.address}. Switch account`);
    wallets.duringNext("eth_signTypedData_v4", () => wallets.switchTo(two));
    await leg.fails("Sign", `is on ${two.evm.address}, but this needs ${three.evm.address}. Switch account`);

    await wallets.revoke({ announce: false });
    await leg.fails("Sign", "is locked, or no longer shares this account");
    expect(await leg.recorded()).toEqual(["leg.signed"]);
    await leg.press("Sign");
    await pickTestWallet(page);

    wallets.duringNext("eth_sendTransaction", () => wallets.selectChain(infoOf("BaseSepolia").chainId));
    await leg.fails("Execute", "left Sepolia (chain 11155111) during the request. Try again");
    wallets.declineNext();
    await leg.fails("Execute", DECLINED);
    wallets.duringNext("eth_sendTransaction", throwing(refuse(-32000, "insufficient funds for gas * price + value")));
    await leg.fails("Execute", "cannot pay for this transaction. Fund it");
    expect(await leg.recorded()).toEqual(["leg.signed", "leg.signed"]);

    await leg.works("Execute");
    expect(await leg.recorded()).toEqual(["leg.signed", "leg.signed", "leg.sent", "leg.executed"]);
  });
});

describe("a Wallet Standard wallet", () => {
  it("has nothing sent that it declined, could not sign, or changed, and may add to what it signs", async () => {
    const { page, wallets } = await signedIn("/proposals/1", "solana");
    const leg = await legOn(page, "Solana");
    const [CREATE, SIGN] = ["Create and approve", "solana_signTransaction"];
    wallets.declineNext();
    await leg.fails(CREATE, DECLINED);
    // Without its last instruction, the transaction would create and not approve.
    wallets.duringNext(
      SIGN,
      altering((given) => given.slice(0, -1)),
    );
    await leg.fails(CREATE, "changed the transaction as it signed, so nothing was sent");
    await wallets.offer({ without: ["solana:signTransaction"] });
    await leg.fails(CREATE, "cannot sign transactions. Use another wallet.");
    await wallets.offer({});
    wallets.duringNext(SIGN, () => wallets.switchTo(two));
    await leg.fails(CREATE, `is on ${two.solana.address}, but this needs ${one.solana.address}. Switch account`);
    expect(await leg.recorded()).toEqual([]);

    await wallets.offer({ chains: ["solana:mainnet"] });
    await leg.works(CREATE);
    await leg.card.getByText("You have signed.").waitFor();

    await wallets.switchTo(one);
    await wallets.revoke({ announce: true });
    wallets.duringNext(
      SIGN,
      altering((given) => [...given, toInstruction(naming(one.solana.address, one))]),
    );
    await leg.press("Approve");
    await pickTestWallet(page);
    await leg.card.getByRole("button", { name: "Execute", exact: true }).waitFor();
    expect(await leg.recorded()).toEqual(["leg.sent", "leg.sent"]);
  });
});

describe("a declined request", () => {
  it("leaves a transfer queued and a chain running, and both can be tried again", async () => {
    const { page, wallets } = await signedIn("/tokens/demo/transfers");
    const dialog = page.getByRole("dialog");
    await click(page.getByRole("listitem").filter({ hasText: "12,500 DEMO" }), "Release");
    wallets.declineNext();
    await click(dialog, "Release");
    await expectAlert(dialog, DECLINED);
    await click(dialog, "Release");
    await dialog.getByText("Confirmed on Sepolia").waitFor();

    await connectNode(infoOf("BaseSepolia")).client.setBalance({ address: pauseSender.evm.address, value: 0n });
    await page.goto(`${demo.url}/emergency`);
    const row = page.getByRole("listitem", { name: "BaseSepolia", exact: true });
    wallets.declineNext();
    await click(page, "Pause DEMO on every chain");
    await click(page, "Pause now");
    await click(row, "Send from my wallet");
    await expectAlert(row, DECLINED);
    await page.getByText("Not paused yet: BaseSepolia", { exact: true }).waitFor();
    await click(row, "Send from my wallet");
    await page.getByText("DEMO: paused on every chain").waitFor();
  });
});

import { ed25519 } from "@noble/curves/ed25519";
import { base58, base64 } from "@scure/base";
import { Keypair, VersionedTransaction } from "@solana/web3.js";
import type { Page } from "playwright-core";
import { hexToBytes, hexToString, numberToHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { isLoopback } from "@/lib/runtime/demo";
import type { SandboxSigner } from "@/sandbox/types";
import { sendFromKey } from "@/lib/signers/evm/key-signer";
import { announceTestWallets } from "./test-wallets-page";

export const TEST_WALLET = "Test Wallet";

/** Something a wallet was asked to sign: message text, typed data, an EVM transaction, or a Solana one in base64. */
export interface Asked {
  method: string;
  from: string;
  /** The chain that the EVM wallet was on. */
  chainId?: number;
  payload: any;
}

export interface TestWallets {
  asked: Asked[];
  /** Selects another account in both wallets, as a user would. */
  switchTo(signer: SandboxSigner): Promise<void>;
  /** Makes the user decline the next request to sign. */
  declineNext(): void;
}

const refuse = (code: number, message: string) => Object.assign(new Error(message), { code });

/**
 * Gives the page an EIP-6963 wallet and a Wallet Standard wallet. Call it before `goto`. The keys stay in Node.
 * `rpcs` maps EIP-155 ids to loopback nodes. The EVM wallet starts on chain 1, so the console has to switch it.
 */
export async function installTestWallets(
  page: Page,
  { signer, rpcs = {} }: { signer: SandboxSigner; rpcs?: Record<number, string> },
): Promise<TestWallets> {
  if (!Object.values(rpcs).every(isLoopback)) throw new Error("Test wallets send to loopback nodes alone.");
  const asked: Asked[] = [];
  const allowed = { evm: false, solana: false };
  let chainId = 1;
  let declining = false;

  const evm = () => privateKeyToAccount(signer.evm.privateKey);
  const seed = () => hexToBytes(signer.solana.seed);
  // Real wallets answer in lower case.
  const evmAccounts = () => (allowed.evm ? [signer.evm.address.toLowerCase()] : []);

  function prompt(method: string, from: string, payload: unknown) {
    const platform = method.startsWith("solana") ? "solana" : "evm";
    if (!allowed[platform] || from.toLowerCase() !== signer[platform].address.toLowerCase())
      throw refuse(4100, "Unauthorized.");
    asked.push({ method, from, payload, ...(platform === "evm" && { chainId }) });
    if (!declining) return;
    declining = false;
    throw refuse(4001, "User rejected the request.");
  }

  function expectChain(wanted: unknown) {
    if (wanted !== undefined && Number(wanted) !== chainId) throw refuse(-32602, `The active chain is ${chainId}.`);
  }

  const methods: Record<string, (...params: any[]) => unknown> = {
    eth_chainId: () => numberToHex(chainId),
    eth_accounts: evmAccounts,
    eth_requestAccounts() {
      allowed.evm = true;
      return evmAccounts();
    },
    wallet_switchEthereumChain(wanted) {
      if (!(Number(wanted.chainId) in rpcs)) throw refuse(4902, "Unrecognized chain ID.");
      chainId = Number(wanted.chainId);
      return null;
    },
    personal_sign(raw, from) {
      prompt("personal_sign", from, hexToString(raw));
      return evm().signMessage({ message: { raw } });
    },
    eth_signTypedData_v4(from, json) {
      const typedData = JSON.parse(json);
      expectChain(typedData.domain.chainId);
      prompt("eth_signTypedData_v4", from, typedData);
      return evm().signTypedData(typedData);
    },
    eth_sendTransaction(transaction) {
      expectChain(transaction.chainId);
      if (!(chainId in rpcs)) throw refuse(4901, "Not connected to this chain.");
      prompt("eth_sendTransaction", transaction.from, transaction);
      const { to, data, value = 0 } = transaction;
      return sendFromKey(evm(), rpcs[chainId]!, { to, data, value: BigInt(value) });
    },
    solana_connect(silent) {
      allowed.solana ||= !silent;
      const { address } = signer.solana;
      return allowed.solana ? [{ address, publicKey: [...base58.decode(address)] }] : [];
    },
    solana_signMessage(bytes, from) {
      prompt("solana_signMessage", from, Buffer.from(bytes).toString());
      return [...ed25519.sign(Uint8Array.from(bytes), seed())];
    },
    solana_signTransaction(bytes, from) {
      prompt("solana_signTransaction", from, base64.encode(Uint8Array.from(bytes)));
      const transaction = VersionedTransaction.deserialize(Uint8Array.from(bytes));
      transaction.sign([Keypair.fromSeed(seed())]);
      return [...transaction.serialize()];
    },
  };

  await page.exposeBinding("askTestWallet", async (_source, method: string, params: unknown[]) => {
    try {
      if (!(method in methods)) throw refuse(4200, `${method} is not supported.`);
      return { result: await methods[method](...params) };
    } catch (error: any) {
      return { error: { code: error.code ?? -32603, message: error.shortMessage ?? error.message } };
    }
  });
  await page.addInitScript(announceTestWallets, TEST_WALLET);

  return {
    asked,
    declineNext: () => void (declining = true),
    async switchTo(next) {
      signer = next;
      await page.evaluate("testWalletAccountChanged()");
    },
  };
}

/** Picks the test wallet in the open wallet picker. */
export async function pickTestWallet(page: Page): Promise<void> {
  await page.getByRole("dialog").getByRole("button", { name: TEST_WALLET }).click();
}

/** Presses the sign-in page's button for a platform and picks the test wallet, without waiting for the outcome. */
export async function startSignIn(page: Page, platform: "evm" | "solana" = "evm"): Promise<void> {
  await page.getByRole("button", { name: platform === "evm" ? "EVM wallet" : "Solana wallet" }).click();
  await pickTestWallet(page);
}

/** Signs in at `url`, which is the setup link or any page of the console, and waits to be let in. */
export async function signIn(page: Page, url: string, platform: "evm" | "solana" = "evm"): Promise<void> {
  await page.goto(url);
  await startSignIn(page, platform);
  await page.waitForURL(({ pathname }) => pathname !== "/sign-in");
}

/** Connects the test wallet on a platform, through the account menu. */
export async function connectTestWallet(page: Page, platform: "evm" | "solana"): Promise<void> {
  await page.getByRole("button", { name: /^Account:/ }).click();
  await page
    .getByRole("button", { name: `Connect ${platform === "evm" ? "EVM" : "Solana"} wallet`, exact: true })
    .click();
  await pickTestWallet(page);
  await page.getByRole("dialog").waitFor({ state: "hidden" });
  await page.keyboard.press("Escape");
}

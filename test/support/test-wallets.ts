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
  /** Runs while the next such request is open, and may change its params. What it throws or returns is the answer. */
  duringNext(method: string, act: (params: any[]) => unknown): void;
  /** Selects another network in the EVM wallet, as a user would. */
  selectChain(chainId: number): Promise<void>;
  /** Takes the site's permission away. Not every wallet announces that. */
  revoke(options: { announce: boolean }): Promise<void>;
  /** Whether the EVM wallet reaches any chain. */
  setOnline(online: boolean): Promise<void>;
  /** Changes what the Solana wallet offers: all of its features but these, on these chains. */
  offer(offered: { without?: string[]; chains?: string[] }): Promise<void>;
}

/** EIP-1193's `ProviderRpcError`. */
export const refuse = (code: number, message: string, data?: unknown) =>
  Object.assign(new Error(message), { code, data });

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
  let online = true;
  let connecting = false;
  const hooks = new Map<string, (params: any[]) => unknown>();
  const emit = (event: string, value: unknown) =>
    page.evaluate<void>(`testWalletEmit(${JSON.stringify(event)}, ${JSON.stringify(value)})`);

  async function selectChain(id: number) {
    chainId = id;
    await emit("chainChanged", numberToHex(id));
  }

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
    async wallet_switchEthereumChain(wanted) {
      if (!(Number(wanted.chainId) in rpcs)) throw refuse(4902, "Unrecognized chain ID.");
      await selectChain(Number(wanted.chainId));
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

  async function answer(method: string, params: unknown[]) {
    if (!(method in methods)) throw refuse(4200, `${method} is not supported.`);
    if (!online && !method.startsWith("solana")) throw refuse(4900, "Disconnected from all chains.");
    const connects = method === "eth_requestAccounts";
    if (connects && connecting) throw refuse(-32002, "Already processing eth_requestAccounts. Please wait.");
    const hook = hooks.get(method);
    hooks.delete(method);
    connecting ||= connects;
    try {
      const given = await hook?.(params);
      return given === undefined ? await methods[method](...params) : given;
    } finally {
      connecting &&= !connects;
    }
  }

  await page.exposeBinding("askTestWallet", async (_source, method: string, params: unknown[]) => {
    try {
      return { result: await answer(method, params) };
    } catch (error: any) {
      return { error: { code: error.code ?? -32603, message: error.shortMessage ?? error.message, data: error.data } };
    }
  });
  await page.addInitScript(announceTestWallets, TEST_WALLET);

  return {
    asked,
    declineNext: () => void (declining = true),
    duringNext: (method, act) => void hooks.set(method, act),
    selectChain,
    async revoke({ announce }) {
      allowed.evm = allowed.solana = false;
      if (announce) await page.evaluate("testWalletAccountChanged()");
    },
    setOnline(now) {
      online = now;
      return now ? emit("connect", { chainId: numberToHex(chainId) }) : emit("disconnect", { code: 1013 });
    },
    offer: (offered) => page.evaluate(`testWalletOffer(${JSON.stringify(offered)})`),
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

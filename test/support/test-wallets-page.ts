/** The half of the test wallets that runs in the page. It is sent as source text, so it can import nothing. */
export function announceTestWallets(name: string): void {
  const page = window as any;
  const icon =
    `data:image/svg+xml;base64,${btoa('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1" fill="gray"/></svg>')}` as const;

  async function ask(method: string, params: unknown[] = []) {
    const { result, error } = await page.askTestWallet(method, params);
    if (error) throw Object.assign(new Error(error.message), { code: error.code, data: error.data });
    return result;
  }

  const listeners: Record<string, Set<(value: unknown) => void>> = {};
  const emit = (event: string, value: unknown) => listeners[event]?.forEach((listener) => listener(value));
  const on = (event: string, listener: (value: unknown) => void) => {
    (listeners[event] ??= new Set()).add(listener);
    return () => listeners[event].delete(listener);
  };

  const detail = Object.freeze({
    info: { uuid: "6f1c1d0e-3b0a-4c59-9d55-0a4f5f3f7a01", name, icon, rdns: "test.wallet" },
    provider: {
      request: ({ method, params }: { method: string; params?: unknown[] }) => ask(method, params),
      on,
      removeListener: (event: string, listener: (value: unknown) => void) => listeners[event]?.delete(listener),
    },
  });
  const announce = () => window.dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail }));
  window.addEventListener("eip6963:requestProvider", announce);
  announce();

  const clusters = ["solana:mainnet", "solana:devnet", "solana:localnet"];
  const features = ["solana:signMessage", "solana:signTransaction"];
  const setAccounts = (accounts: { address: string; publicKey: number[] }[]) => {
    wallet.accounts = accounts.map(({ address, publicKey }) => ({
      address,
      publicKey: Uint8Array.from(publicKey),
      chains: wallet.chains,
      features,
    }));
    emit("change", { accounts: wallet.accounts });
    return { accounts: wallet.accounts };
  };
  const wallet = {
    version: "1.0.0",
    name,
    icon,
    chains: clusters,
    accounts: [] as unknown[],
    features: {
      "standard:connect": {
        version: "1.0.0",
        connect: async ({ silent = false } = {}) => setAccounts(await ask("solana_connect", [silent])),
      },
      "standard:events": { version: "1.0.0", on },
      "solana:signMessage": {
        version: "1.0.0",
        signMessage: async ({ account, message }: any) => [
          {
            signedMessage: message,
            signature: Uint8Array.from(await ask("solana_signMessage", [[...message], account.address])),
          },
        ],
      },
      "solana:signTransaction": {
        version: "1.0.0",
        supportedTransactionVersions: ["legacy", 0],
        async signTransaction({ account, transaction, chain }: any) {
          if (chain !== undefined && !wallet.chains.includes(chain)) throw new Error("invalid chain");
          const signed = await ask("solana_signTransaction", [[...transaction], account.address]);
          return [{ signedTransaction: Uint8Array.from(signed) }];
        },
      },
    },
  };
  const register = (app: any) => app.register(wallet);
  window.addEventListener("wallet-standard:app-ready", (event: any) => register(event.detail));
  window.dispatchEvent(new CustomEvent("wallet-standard:register-wallet", { detail: register }));

  const allFeatures = Object.entries(wallet.features);
  page.testWalletOffer = ({ without = [] as string[], chains = clusters }) => {
    const changed = { chains, features: Object.fromEntries(allFeatures.filter(([name]) => !without.includes(name))) };
    Object.assign(wallet, changed);
    emit("change", changed);
    setAccounts(wallet.accounts as any);
  };
  page.testWalletEmit = emit;
  page.testWalletAccountChanged = async () => {
    emit("accountsChanged", await ask("eth_accounts"));
    setAccounts(await ask("solana_connect", [true]));
  };
}

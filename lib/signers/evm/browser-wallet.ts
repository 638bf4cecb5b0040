import { hex, utf8 } from "@scure/base";
import { createStore } from "mipd";
import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import { knownChains, nativeChainId, type Network } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { DECLINED, errorCode, isUnsupported } from "../refusal";
import type { DiscoverWallets, Signer } from "../signer";

/** The part of EIP-1193 that the console uses. */
interface EvmProvider {
  request(call: { method: string; params?: unknown[] }): Promise<unknown>;
  on?(event: "accountsChanged", listener: (accounts: string[]) => void): void;
  removeListener?(event: "accountsChanged", listener: (accounts: string[]) => void): void;
}

const UNKNOWN_CHAIN = 4902;

const quantity = (value: number | bigint): Hex => `0x${value.toString(16)}`;

const selected = ([first]: string[]): Address | null => (first === undefined ? null : checksumAddress(first));

function chainName(network: Network, chainId: number): string {
  const chain = knownChains.find((known) => nativeChainId(network, known) === BigInt(chainId));
  return chain === undefined ? `chain ${chainId}` : `${chain} (chain ${chainId})`;
}

function evmWallet(provider: EvmProvider, info: Pick<Signer, "id" | "name" | "icon">): Signer {
  const call = async <T>(method: string, ...params: unknown[]): Promise<T> =>
    (await provider.request({ method, params })) as T;
  const chainId = async (): Promise<number> => Number(await call("eth_chainId"));

  async function switchTo(network: Network, wanted: number): Promise<void> {
    if ((await chainId()) === wanted) return;
    const name = chainName(network, wanted);
    try {
      await call("wallet_switchEthereumChain", { chainId: quantity(wanted) });
    } catch (error) {
      // Adding the chain for the user would give the wallet an RPC URL, and ours are secret.
      if (errorCode(error) === UNKNOWN_CHAIN) {
        throw new UserError(`${info.name} does not know ${name}. Add that network in the wallet, then try again.`);
      }
      // EIP-3326 is optional. A wallet without it is switched by its user.
      if (!isUnsupported(errorCode(error))) throw error;
    }
    // Some wallets report success without switching. The same address on another chain can be another's contract.
    if ((await chainId()) !== wanted) {
      throw new UserError(`${info.name} did not switch to ${name}. Switch to it in the wallet, then try again.`);
    }
  }

  /** Makes a request on one chain. A wallet that leaves the chain meanwhile refuses it, each in its own words. */
  async function onChain(network: Network, wanted: number, ask: () => Promise<string>): Promise<string> {
    await switchTo(network, wanted);
    return ask().catch(async (error: unknown) => {
      if (errorCode(error) === DECLINED || (await chainId().catch(() => wanted)) === wanted) throw error;
      const name = chainName(network, wanted);
      throw new UserError(`${info.name} left ${name} during the request. Try again, and keep it on that network.`);
    });
  }

  return {
    ...info,
    platform: "evm",
    chainId,
    connect: async ({ silent }) => selected(await call(silent ? "eth_accounts" : "eth_requestAccounts")),
    watch(listener) {
      const changed = (accounts: string[]): void => listener(selected(accounts));
      provider.on?.("accountsChanged", changed);
      return () => provider.removeListener?.("accountsChanged", changed);
    },
    signMessage: async (address, text) => ({
      signature: await call("personal_sign", `0x${hex.encode(utf8.decode(text))}`, address),
    }),
    async perform(request, { network, chain }) {
      if (request.type !== "evm-sign" && request.type !== "evm-send")
        throw new Error(`An EVM wallet cannot sign for ${chain}.`);
      return onChain(network, request.chainId, () => {
        if (request.type === "evm-sign") return call("eth_signTypedData_v4", request.from, request.typedData);
        const { from, to, data, value, gas } = request;
        return call("eth_sendTransaction", {
          from,
          to,
          data,
          value: quantity(value),
          ...(gas !== undefined && { gas: quantity(gas) }),
          chainId: quantity(request.chainId),
        });
      });
    },
  };
}

/** Finds wallets by EIP-6963. */
export const discoverWallets: DiscoverWallets = (listener) => {
  const store = createStore();
  const report = (): void =>
    listener(
      store
        .getProviders()
        .map(({ info: { rdns, name, icon }, provider }) =>
          evmWallet(provider as EvmProvider, { id: rdns, name, icon }),
        ),
    );
  store.subscribe(report);
  report();
};

import { createWalletClient, http, type Hex, type LocalAccount, type TypedDataDefinition } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { estimateGas } from "viem/actions";
import type { WalletRequest } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";
import type { Signer } from "../signer";

/**
 * Sends from a local key, with spare gas as a browser wallet adds it. An estimate can fall short: NTT's rate limiter
 * stores the time, which is almost free within the second of its last use and costs more a block later.
 */
export async function sendFromKey(
  account: LocalAccount,
  rpcUrl: string,
  { to, data, value, gas }: { to: Hex; data: Hex; value: bigint; gas?: bigint },
): Promise<Hex> {
  const client = createWalletClient({ account, transport: http(rpcUrl, { timeout: 60_000 }) });
  const estimate = await estimateGas(client, { account: account.address, to, data, value });
  return client.sendTransaction({ chain: null, to, data, value, gas: gas ?? (estimate * 3n) / 2n });
}

export type SendRequest = Extract<WalletRequest, { type: "evm-send" }>;

interface AccountOptions extends Pick<Signer, "id" | "name"> {
  /** Signs and sends a transaction, and gives its hash. */
  send(request: SendRequest, chain: Chain): Promise<Hex>;
}

/** A viem account as a signer, whether its key is in memory or on a device. */
export function evmAccountSigner(account: LocalAccount, { send, ...names }: AccountOptions): Signer {
  return {
    ...names,
    platform: "evm",
    connect: async () => account.address,
    signMessage: async (_address, message) => ({ signature: await account.signMessage({ message }) }),
    async perform(request, { chain }) {
      if (request.type === "evm-send") return send(request, chain);
      if (request.type !== "evm-sign") throw new Error(`An EVM key cannot sign for ${chain}.`);
      return account.signTypedData(JSON.parse(request.typedData) as TypedDataDefinition);
    },
  };
}

/** A private key as a signer. `rpcUrlOf` throws for a chain that the key must not be used on. */
export function evmKeySigner(
  secret: Hex,
  { rpcUrlOf, ...names }: Pick<Signer, "id" | "name"> & { rpcUrlOf(chainId: number): string },
): Signer {
  const account = privateKeyToAccount(secret);
  const send = (request: SendRequest): Promise<Hex> => sendFromKey(account, rpcUrlOf(request.chainId), request);
  const signer = evmAccountSigner(account, { ...names, send });
  return {
    ...signer,
    async perform(request, target) {
      if ("chainId" in request) rpcUrlOf(request.chainId);
      return signer.perform(request, target);
    },
  };
}

import { createWalletClient, http, type Hex, type LocalAccount, type TypedDataDefinition } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { estimateGas } from "viem/actions";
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

/** A private key as a signer. `rpcUrlOf` throws for a chain that the key must not be used on. */
export function evmKeySigner(
  secret: Hex,
  { rpcUrlOf, ...names }: Pick<Signer, "id" | "name"> & { rpcUrlOf(chainId: number): string },
): Signer {
  const account = privateKeyToAccount(secret);
  return {
    ...names,
    platform: "evm",
    connect: async () => account.address,
    signMessage: async (_address, message) => ({ signature: await account.signMessage({ message }) }),
    async perform(request, { chain }) {
      if (request.type !== "evm-sign" && request.type !== "evm-send")
        throw new Error(`An EVM key cannot sign for ${chain}.`);
      const rpcUrl = rpcUrlOf(request.chainId);
      if (request.type === "evm-send") return sendFromKey(account, rpcUrl, request);
      return account.signTypedData(JSON.parse(request.typedData) as TypedDataDefinition);
    },
  };
}

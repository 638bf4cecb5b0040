import { createWalletClient, http, type Hex, type LocalAccount } from "viem";
import { estimateGas } from "viem/actions";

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

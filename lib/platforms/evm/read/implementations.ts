import { bytesToHex } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Connection } from "@/lib/rpc/connection";
import { learnLimit, limitOf } from "@/lib/rpc/limits";
import { wordToAddress } from "./transcript";

/** ERC-1967: keccak256("eip1967.proxy.implementation") - 1 */
const SLOT = "360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc";

const push2 = (value: number): string => `61${value.toString(16).padStart(4, "0")}`;

/** Code that returns its account's slot, followed by the `words` that `next` returns, or at the end by `seal`. */
function slotReader({ next, words, seal }: { next: Address | undefined; words: number; seal: string }): Hex {
  // mstore(0, sload(SLOT))
  const own = `7f${SLOT}54600052`;
  // mstore(32, seal), or pop(staticcall(gas(), next, 0, 0, 32, words * 32))
  const rest = next === undefined ? `7f${seal}602052` : `${push2(words * 32)}60206000600073${next.slice(2)}5afa50`;
  // return(0, 32 + words * 32)
  return `0x${own}${rest}${push2(32 + words * 32)}6000f3`;
}

/** Reads every slot in one `eth_call`, by overriding each proxy's code. Null if the node does not do that. */
async function readTogether({ rpc }: Connection, proxies: Address[]): Promise<string[] | null> {
  // A random marker proves that the override ran: if the node ignored it, the implementation could not return this.
  const seal = bytesToHex(crypto.getRandomValues(new Uint8Array(32))).slice(2);
  const overrides = Object.fromEntries(
    proxies.map((proxy, i) => [proxy, { code: slotReader({ next: proxies[i + 1], words: proxies.length - i, seal }) }]),
  );
  const result = await rpc.request<Hex>("eth_call", [{ to: proxies[0] }, "latest", overrides]).catch(() => "0x");
  const words: string[] = result.slice(2).match(/.{64}/g) ?? [];
  return words.pop() === seal && words.length === proxies.length ? words : null;
}

/** What each proxy points at. A contract cannot read another's storage, so the lens cannot tell. */
export async function readImplementations(
  connection: Connection,
  list: Address[],
): Promise<[Address, Address | null][]> {
  const proxies = [...new Set(list)];
  const mayJoin = proxies.length > 1 && limitOf(connection, "proxiesPerCall") > 1;
  const together = mayJoin ? await readTogether(connection, proxies) : null;
  const readOne = async (proxy: Address): Promise<string> =>
    (await connection.rpc.request<Hex>("eth_getStorageAt", [proxy, `0x${SLOT}`, "latest"])).slice(2);
  const words = together ?? (await Promise.all(proxies.map(readOne)));
  if (mayJoin && together === null)
    for (const endpoint of connection.endpoints) learnLimit(endpoint, "proxiesPerCall", 1);
  return proxies.map((proxy, i) => [proxy, wordToAddress(BigInt(`0x0${words[i]}`))]);
}

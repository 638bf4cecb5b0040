import type { Reply } from "./behaviour";

/** Asks the node behind a proxy. */
export type Ask = (method: string, params?: unknown[]) => Promise<Reply>;

export async function postJson<T>(url: string, body: unknown): Promise<T> {
  const headers = { "content-type": "application/json" };
  return (await fetch(url, { method: "POST", headers, body: JSON.stringify(body) })).json() as Promise<T>;
}

export const askerOf =
  (url: string): Ask =>
  (method, params = []) =>
    postJson(url, { jsonrpc: "2.0", id: 1, method, params });

export const resultOf = <T>(reply: Reply): T | null => ("result" in reply ? (reply.result as T) : null);

export const headOf = async (ask: Ask): Promise<number> => Number(resultOf(await ask("eth_blockNumber")));

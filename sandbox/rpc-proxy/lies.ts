import { base58 } from "@scure/base";
import { keccak256, numberToHex, toBytes } from "viem";
import type { Hex } from "@/lib/ntt/address";
import { pda } from "@/lib/platforms/solana/addresses";
import type { Behaviour } from "./behaviour";
import { BLOCK_PARAMETER } from "./lag";
import { resultOf, type Ask } from "./node";

const PAUSE_SLOT = numberToHex(BigInt(keccak256(toBytes("Pause.pauseFlag"))) - 1n, { size: 32 });
/** In a Solana config: up to the pending owner's flag, then from its end to `paused`. */
const CONFIG = { toPendingOwner: 41, toPaused: 85 };

/** Gives the state of an old block under the number and time of the newest. */
export function stale(ask: Ask, block: number): Ask {
  return async (method, params = []) => {
    const at = BLOCK_PARAMETER[method];
    if (!at || params[at] !== "latest") return ask(method, params);
    if (method !== "eth_call") return ask(method, params.with(at, numberToHex(block)));
    const head = resultOf<{ number: Hex; timestamp: Hex }>(await ask("eth_getBlockByNumber", ["latest", false]));
    const disguise = { number: head?.number, time: head?.timestamp };
    return ask(method, [params[0], numberToHex(block), params[2] ?? {}, disguise]);
  };
}

/** Sets the managers' pause flag in whatever is read, however it is read. */
export function claiming(ask: Ask, { paused, managers }: NonNullable<Behaviour["claims"]>): Ask {
  const stateDiff = { [PAUSE_SLOT]: numberToHex(paused ? 2 : 1, { size: 32 }) };
  const overrides = Object.fromEntries(managers.filter((m) => m.startsWith("0x")).map((m) => [m, { stateDiff }]));
  const configs = managers.filter((manager) => !manager.startsWith("0x")).map(pda.config);
  return async (method, params = []) => {
    if (method === "eth_call") {
      return ask(method, [params[0], params[1], { ...overrides, ...(params[2] as object) }, ...params.slice(3)]);
    }
    const reply = await ask(method, params);
    const accounts =
      method === "getMultipleAccounts" ? resultOf<{ value: ({ data: string[] } | null)[] }>(reply) : null;
    for (const [i, account] of accounts?.value.entries() ?? []) {
      if (account === null || !configs.includes((params[0] as string[])[i] ?? "")) continue;
      const bytes = Buffer.from(account.data[0] ?? "", "base64");
      bytes[CONFIG.toPendingOwner + (bytes[CONFIG.toPendingOwner] ? 33 : 1) + CONFIG.toPaused] = Number(paused);
      account.data[0] = bytes.toString("base64");
    }
    return reply;
  };
}

/** Answers a transaction with its id, as if it had been passed on. */
export function dropping(ask: Ask): Ask {
  return async (method, params = []) => {
    if (method === "eth_sendRawTransaction") return { result: keccak256(params[0] as Hex) };
    if (method !== "sendTransaction") return ask(method, params);
    return { result: base58.encode(Buffer.from(params[0] as string, "base64").subarray(1, 65)) };
  };
}

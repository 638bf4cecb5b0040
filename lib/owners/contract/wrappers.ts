import { parseAbi } from "viem";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { exactCall } from "@/lib/platforms/evm/exact-call";
import { evmCall } from "../evm-call";
import { openBatch } from "../safe/wrapper";
import type { Wrapper } from "../wrapper";

// Contracts that a reading cannot tell from any other, so only the form of a call says what they are.

const aragon = /* @__PURE__ */ parseAbi([
  "function execute(address target, uint256 value, bytes data)",
  "function safeExecute(address target, bytes data)",
  "function forward(bytes script)",
  "function newVote(bytes script, string metadata)",
  "function newVote(bytes script, string metadata, bool castVote, bool executesIfDecided)",
]);

const CALLS_SCRIPT = "0x00000001";

/** Aragon's call script: a version, and then each call's target, length and data. Null unless it is exactly that. */
export function scriptCalls(script: Hex): EvmCall[] | null {
  if (!script.startsWith(CALLS_SCRIPT)) return null;
  const calls: EvmCall[] = [];
  for (let at = CALLS_SCRIPT.length; at < script.length;) {
    const [start, target] = [at + 48, `0x${script.slice(at, at + 40)}`];
    const end = start + 2 * Number(`0x${script.slice(at + 40, start)}`);
    if (!(end <= script.length)) return null;
    calls.push(evmCall(checksumAddress(target), `0x${script.slice(start, end)}`));
    at = end;
  }
  return calls.length > 0 ? calls : null;
}

export const aragonWrapper: Wrapper = {
  description: "an Aragon app, such as an agent or a vote",
  reads({ data, value }) {
    const decoded = value === 0n ? exactCall(aragon, data) : null;
    if (decoded === null) return null;
    if (decoded.functionName === "execute")
      return { calls: [evmCall(decoded.args[0], decoded.args[2], decoded.args[1])] };
    if (decoded.functionName === "safeExecute") return { calls: [evmCall(...decoded.args)] };
    const calls = scriptCalls(decoded.args[0]);
    return calls && { calls };
  },
};

const delegating = /* @__PURE__ */ parseAbi([
  "function execute(address target, bytes data) payable",
  "function exec(address target, bytes data) payable",
]);

function delegated({ data, value }: EvmCall): EvmCall | null {
  const args = value === 0n ? exactCall(delegating, data)?.args : null;
  return args ? evmCall(...args) : null;
}

/** DSProxy, and the proxies that cast spells, run a target's code as their own. MultiSendCallOnly's code is known. */
export const batchingProxy: Wrapper = {
  description: "a DSProxy",
  reads(call) {
    const inner = delegated(call);
    return inner && openBatch(inner);
  },
};

/** With any other code, the call inside is shown but never verified. */
export const delegatingProxy: Wrapper = {
  description: "a DSProxy",
  reads(call) {
    const inner = delegated(call);
    if (inner === null) return null;
    const hazard = `${call.to} may be a DSProxy, which would not call ${inner.to} but run its code as its own. That code could do anything.`;
    return { calls: [inner], hazards: [hazard] };
  },
};

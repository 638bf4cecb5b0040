import { decodeFunctionData, encodeFunctionData, parseAbi } from "viem";
import { evmCall, sameCall } from "../evm-call";
import type { Forwarding, Wrapper } from "../wrapper";

const abi = /* @__PURE__ */ parseAbi(["function execute(address target, bytes data) payable returns (bytes)"]);

const forwards: Forwarding = {
  wrap: (proxy, { to, value, data }) => evmCall(proxy, encodeFunctionData({ abi, args: [to, data] }), value),
  unwrap(call) {
    try {
      const inner = evmCall(...decodeFunctionData({ abi, data: call.data }).args, call.value);
      return sameCall(forwards.wrap(call.to, inner), call) ? inner : null;
    } catch {
      return null;
    }
  },
};

export const proxyWrapper: Wrapper = { forwards };

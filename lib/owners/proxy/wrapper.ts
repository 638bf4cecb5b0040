import { encodeFunctionData, parseAbi } from "viem";
import { exactCall } from "@/lib/platforms/evm/exact-call";
import { evmCall } from "../evm-call";
import type { Wrapper } from "../wrapper";

const abi = /* @__PURE__ */ parseAbi(["function execute(address target, bytes data) payable returns (bytes)"]);

export const proxyWrapper: Wrapper = {
  description: "an owner proxy",
  forwards: {
    wrap: (proxy, { to, value, data }) => evmCall(proxy, encodeFunctionData({ abi, args: [to, data] }), value),
    unwrap({ data, value }) {
      const decoded = exactCall(abi, data);
      return decoded && evmCall(...decoded.args, value);
    },
  },
};

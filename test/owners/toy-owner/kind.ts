import { decodeFunctionData, encodeFunctionData, parseAbi } from "viem";
import { valueChange } from "@/lib/owners/control";
import { evmCall, sameCall } from "@/lib/owners/evm-call";
import type { OwnerKind } from "@/lib/owners/owner";
import type { Forwarding, Wrapper } from "@/lib/owners/wrapper";

const abi = parseAbi(["function relay(bytes data, address target) payable"]);

const forwards: Forwarding = {
  wrap: (relay, { to, value, data }) => evmCall(relay, encodeFunctionData({ abi, args: [data, to] }), value),
  unwrap(call) {
    try {
      const [data, to] = decodeFunctionData({ abi, data: call.data }).args;
      const inner = evmCall(to, data, call.value);
      return sameCall(forwards.wrap(call.to, inner), call) ? inner : null;
    } catch {
      return null;
    }
  },
};

export const relayWrapper: Wrapper = { forwards };

export const relayKind: OwnerKind<any> = {
  name: "relay",
  traits: ({ operator }) => ({ description: "a relay", actors: [operator] }),
  evm: {
    questions: [{ getter: "operator()", use: "follow" }],
    recognise(contract, account) {
      const operator = contract.address("operator()");
      return operator && { kind: "relay", ...account, operator };
    },
  },
  changes: (was, now) => valueChange("owner", "operator", was.operator, now.operator),
  wraps: "at-once",
};

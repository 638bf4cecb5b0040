import { decodeFunctionData, encodeFunctionData, parseAbi } from "viem";
import type { Address } from "@/lib/ntt/address";
import { valueChange } from "../control";
import { evmCall, sameCall } from "../evm-call";
import type { Account, Forwarding, OwnerKind } from "../owner";

/** The NTT Launchpad's owner proxy, which forwards `execute(address,bytes)` for its own owner. */
export interface ProxyController extends Account {
  kind: "owner-proxy";
  owner: Address;
}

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

export const proxyKind: OwnerKind<ProxyController> = {
  name: "owner proxy",
  traits: ({ owner }) => ({
    description: "an owner proxy",
    actors: [owner],
    asNewOwner: { tone: "info", ending: `, which obeys ${owner}.` },
  }),
  changes: (was, now) => valueChange("owner", "owner", was.owner, now.owner),
  forwards,
};

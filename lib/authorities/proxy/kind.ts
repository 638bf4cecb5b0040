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

const INTERFACE_ID = 0x43412b75n << 224n;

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
  evm: {
    questions: [
      { getter: "supportsInterface(bytes4)", args: [INTERFACE_ID] },
      { getter: "owner()", use: "follow" },
    ],
    recognise(contract, account) {
      const owner =
        contract.word("supportsInterface(bytes4)", INTERFACE_ID) === 1n ? contract.address("owner()") : null;
      return owner === null ? null : { kind: "owner-proxy", ...account, owner };
    },
  },
  changes: (was, now) => valueChange("owner", "owner", was.owner, now.owner),
  forwards,
};

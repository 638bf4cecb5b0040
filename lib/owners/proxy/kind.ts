import type { Address } from "@/lib/ntt/address";
import { valueChange } from "../control";
import type { Account, OwnerKind } from "../owner";

/** The NTT Launchpad's owner proxy, which forwards `execute(address,bytes)` for its own owner. */
export interface ProxyController extends Account {
  kind: "owner-proxy";
  owner: Address;
}

const INTERFACE_ID = 0x43412b75n << 224n;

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
  wraps: "at-once",
};

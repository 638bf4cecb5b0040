import { execOf, soloPause } from "@/lib/owners/safe/pause";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { evmChainId } from "@/lib/ntt/chains";
import type { Pauser } from "@/lib/platforms/pause/pauser";
import { choose } from "@/lib/rpc/urgent";
import { bundle } from "../multicall";
import { evmDrill } from "./drill";
import { chainIdOf, involved, readFacts } from "./look";
import { planPauses } from "./plan";
import { evmPress } from "./press";

export const evmPauser: Pauser = {
  press: evmPress,
  drill: evmDrill,

  async request(connection, { from, wanted, spare, targets: all }) {
    const targets = involved(all, wanted);
    const chainId = chainIdOf(connection);
    const call = await choose<EvmCall>(connection, {
      async propose(each) {
        const facts = await readFacts(each, { targets });
        const steps = planPauses(facts, { targets, wanted, spare });
        // Without Multicall3, the wallet is asked once for each execution.
        const calls = (facts.multicall ? steps : steps.slice(0, 1)).map((step) => execOf(step, chainId));
        // Set the gas: a wallet picks the least that does not revert, too little for a call that is allowed to fail.
        return calls.length === 0 ? null : bundle(calls, { chainId, allowFailure: false });
      },
      keyOf: ({ to, data }) => to + data,
      works: async ({ rpc }, { to, data }) => (await rpc.request("eth_call", [{ from, to, data }, "latest"])) !== "0x",
    });
    return call && { type: "evm-send", chainId, from: from as Hex, to: call.to, value: 0n, data: call.data };
  },

  async soloRequest({ network, chain }, { manager, from, holder }) {
    const chainId = evmChainId(network, chain);
    const call = soloPause(holder, { manager: manager as Hex, from: from as Hex, chainId });
    return { type: "evm-send", chainId, from: from as Hex, to: call.to, value: 0n, data: call.data };
  },
};

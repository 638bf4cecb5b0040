import type { Hex } from "@/lib/ntt/address";
import { evmChainId } from "@/lib/ntt/chains";
import type { Pauser } from "../pauser";
import { evmDrill } from "./drill";
import { involved, readFacts } from "./look";
import { planPauses } from "./plan";
import { evmPress, execOf } from "./press";
import { bundle } from "./safe-pause";

export const evmPauser: Pauser = {
  press: evmPress,
  drill: evmDrill,

  async request(connection, { from, wanted, spare, targets: all }) {
    const targets = involved(all, wanted);
    const steps = planPauses(await readFacts(connection, targets), { targets, wanted, spare });
    if (steps.length === 0) return null;
    // A wallet looks for the least gas that does not revert, which would starve a call that is allowed to fail.
    const { to, data } = bundle(
      steps.map((step) => execOf(connection, step)),
      { allowFailure: false },
    );
    const chainId = evmChainId(connection.network, connection.chain);
    return { type: "evm-send", chainId, from: from as Hex, to, value: 0n, data };
  },
};

import type { Address, Hex } from "@/lib/ntt/address";
import { traitsOf } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { findTransceiver } from "@/lib/ntt/transceivers";
import type { Kind, Setting } from "../kind";
import { byTransceiverOwner, inWords, swapped, warn, withTransceiver } from "../shared";

export interface Implementation {
  /** An EVM implementation contract, or a Solana buffer. */
  address: Address;
  /** keccak256 of the EVM code, or sha256 of the Solana program. Null until read from the chain. */
  codeHash: Hex | null;
}

function implementationOf(state: ChainState, contract: Address): Implementation | null {
  const address = (contract === state.manager ? state : findTransceiver(state, contract))?.implementation;
  return address ? { address, codeHash: null } : null;
}

export const upgrade: Kind<Setting<"upgrade", Implementation> & { contract: Address }> = {
  current: (state, { contract }) => implementationOf(state, contract),
  // A buffer is copied over the program, whose address stays as it was.
  leavesTrace: ({ chain }) => !traitsOf(chain).ntt.upgradesFromBuffer,
  apply(state, { chain, contract, after: { address: implementation } }) {
    if (traitsOf(chain).ntt.upgradesFromBuffer) return state;
    if (contract === state.manager) return { ...state, implementation };
    return withTransceiver(state, contract, () => ({ implementation }));
  },
  diff: (from, to, changed) =>
    [...to.transceivers.map(({ address }) => address), to.manager].flatMap((contract) => {
      const after = implementationOf(from, contract) && implementationOf(to, contract);
      return after ? changed([{ kind: "upgrade", chain: to.chain, before: null, contract, after }]) : [];
    }),
  fault(state, { chain, contract }) {
    if (contract === state.manager || findTransceiver(state, contract)) return null;
    return `${contract} is neither the manager nor an enabled transceiver on ${chain}.`;
  },
  sender(state, { contract }) {
    if (contract !== state.manager) return byTransceiverOwner(state, { transceiver: contract });
    return state.program === null ? state.owner : state.program.upgradeAuthority;
  },
  // An upgrade puts new code in control of the tokens.
  risk: () => "loosens",
  headline: () => "Upgrade a contract",
  describe: (change) => ({
    ...inWords(`upgrade ${change.contract}`, change, ({ address }) => address),
    note: change.after.codeHash === null ? "code hash not read" : `code hash ${change.after.codeHash}`,
  }),
  remarks(_change, { state }) {
    const hash = traitsOf(state.chain).wording.codeHash;
    return [warn(`New code can do anything with the tokens. ${hash} Compare it with a build that you trust.`)];
  },
  toJson: ({ address, codeHash }) => ({ address, codeHash }),
  undo: swapped,
  fileFields: () => ["version"],
};

import type { Hex } from "@/lib/ntt/address";
import { findTraits } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { checkState } from "@/lib/ntt/checks";
import { parseChain } from "@/lib/ntt/file";
import { UserError } from "@/lib/ntt/problem";
import { findTransceiver } from "@/lib/ntt/transceivers";
import type { Action, ActionOf } from "./action";
import { addressIn, inField, refuse, stateIn, statesIn, transceiverIn, type Context } from "./fields";
import { handOver, makeMinter, setPausers, settleOwnership } from "./roles";
import { changeSigners, signersTitle } from "./signers";

function setPaused(context: Context, { type, chains }: ActionOf<"pause" | "unpause">): Change[] {
  const after = type === "pause";
  const named = statesIn(context, chains).filter(({ paused }) => paused !== after);
  const states = named.filter(({ chain }) => after || !context.deployment.retired?.includes(chain));
  if (states.length === 0 && named[0])
    refuse("chains", `${named[0].chain} is retired. Take that out of the config first.`);
  if (states.length === 0) refuse("chains", `Each of these chains is ${after ? "paused" : "running"} already.`);
  return states.map(({ chain }) => ({ kind: "paused", chain, before: !after, after }));
}

function setRelaying(context: Context, action: ActionOf<"relaying">): Change[] {
  const state = stateIn(context, action.chain);
  const { chain } = state;
  const { address: transceiver, relaying, peers } = transceiverIn(context, state, action.transceiver);
  if (relaying === null)
    refuse("chain", `The transceiver on ${chain} has no relaying flags: only EVM ones up to 1.1.0 do.`);
  const peerChain = inField("peerChain", () => parseChain(action.peerChain));
  if (!peers[peerChain] && !relaying[peerChain])
    refuse("peerChain", `${chain} has no route to ${peerChain}. Add it first.`);
  if (action.evmChain && findTraits(peerChain)?.ntt.takesEvmRelayingFlag === false)
    refuse("evmChain", `${peerChain} is not an EVM chain.`);
  const changes = (["evmChain", "standard", "special"] as const).flatMap((flag): Change[] => {
    const [before, after] = [relaying[peerChain]?.[flag] ?? false, action[flag]];
    if (after === undefined || after === before) return [];
    return [{ kind: "relaying", chain, transceiver, peerChain, flag, before, after }];
  });
  return changes.length > 0 ? changes : refuse("peerChain", `The flags for ${peerChain} are already set this way.`);
}

function broadcast(context: Context, action: ActionOf<"broadcast">): Change[] {
  const state = stateIn(context, action.chain);
  const transceiver = transceiverIn(context, state, action.transceiver).address;
  const on = { kind: "broadcast", chain: state.chain, transceiver, before: null } as const;
  const peerChains = new Set(action.peerChains.map((name) => inField("peerChains", () => parseChain(name))));
  const changes: Change[] = [...peerChains].map((peerChain) => ({ ...on, peerChain, after: "peer" }));
  if (action.id) changes.unshift({ ...on, after: "id" });
  return changes.length > 0 ? changes : refuse("peerChains", "Choose the identity, or at least one peer.");
}

function upgrade(context: Context, action: ActionOf<"upgrade">): Change[] {
  const state = stateIn(context, action.chain);
  const named = action.contract === undefined ? state.manager : addressIn(state, action.contract, "contract");
  const transceiver = named === state.manager ? undefined : findTransceiver(state, named);
  if (transceiver === null) refuse("contract", `${named} is neither the manager nor an enabled transceiver.`);
  const address = addressIn(state, action.implementation, "implementation");
  if (address === (transceiver ?? state).implementation) refuse("implementation", "It runs this code already.");
  if (address === state.manager || findTransceiver(state, address)) {
    refuse("implementation", "That is one of the deployment's own contracts. Give the address of the new code.");
  }
  const codeHash = action.codeHash === undefined ? null : (`0x${action.codeHash.slice(-64).toLowerCase()}` as Hex);
  const contract = transceiver?.address ?? state.manager;
  return [{ kind: "upgrade", chain: state.chain, contract, before: null, after: { address, codeHash } }];
}

function fix(context: Context, { code, chain, peerChain, message }: ActionOf<"fix">): Change[] {
  // Fail if the chain cannot be read, or its finding would appear to have been resolved.
  if (chain !== undefined) stateIn(context, chain);
  const [finding, another] = checkState(context.deployment, context.readings).filter(
    (found) =>
      found.code === code &&
      (chain ?? found.chain) === found.chain &&
      (peerChain ?? found.peerChain) === found.peerChain &&
      (message ?? found.message) === found.message,
  );
  if (!finding) throw new UserError("The chains no longer show that finding. Look at them again.", "conflict");
  if (another) refuse("code", `Several findings are "${code}". Give the chain, peerChain and message of one.`);
  return finding.fix ?? refuse("code", `No transaction can put this right. ${finding.message}`);
}

const chainsOf = (changes: Change[]): string => {
  const chains = [...new Set(changes.map(({ chain }) => chain))];
  return chains.length > 3 ? `${chains.length} chains` : new Intl.ListFormat("en-GB").format(chains);
};

/** The changes that an action amounts to on the chains as they were read, and a title for them. */
export function intentOf(context: Context, action: Action): { title: string; changes: Change[] } {
  const titled = (start: string, changes: Change[]) => ({ title: `${start} ${chainsOf(changes)}`, changes });
  switch (action.type) {
    case "pause":
      return titled("Pause", setPaused(context, action));
    case "unpause":
      return titled("Unpause", setPaused(context, action));
    case "pauser":
      return titled("Change the pauser on", setPausers(context, action));
    case "handover":
      return titled("Hand over", handOver(context, action));
    case "claim-ownership":
      return titled("Claim ownership on", settleOwnership(context, action));
    case "cancel-ownership":
      return titled("Cancel the transfer of ownership on", settleOwnership(context, action));
    case "minter":
      return titled("Make the manager the minter on", makeMinter(context, action));
    case "relaying":
      return titled("Set relaying flags on", setRelaying(context, action));
    case "broadcast":
      return titled("Broadcast from", broadcast(context, action));
    case "upgrade":
      return titled("Upgrade on", upgrade(context, action));
    case "signers": {
      const changes = changeSigners(context, action);
      return titled(signersTitle(action), changes);
    }
    case "fix":
      return titled(`Fix ${action.code} on`, fix(context, action));
  }
}

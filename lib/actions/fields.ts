import type { Address } from "@/lib/ntt/address";
import type { Deployment } from "@/lib/ntt/deployment";
import { parseAddress, parseChain } from "@/lib/ntt/file";
import { identityFaults } from "@/lib/ntt/plan/draft";
import { isUserError, UserError } from "@/lib/ntt/problem";
import { findTransceiver, wormholeTransceiver } from "@/lib/ntt/transceivers";
import type { ChainState, Readings, Transceiver } from "@/lib/ntt/state";
import { requireState } from "@/lib/proposals/context";

/** The deployment state that an action's fields are validated against. */
export interface Context {
  deployment: Deployment;
  readings: Readings;
}

export function refuse(field: string, message: string): never {
  throw new UserError([{ path: `action.${field}`, message }]);
}

/** Reads one field of an action, and names it in any refusal. */
export function inField<T>(field: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!isUserError(error)) throw error;
    throw new UserError([{ path: `action.${field}`, message: error.message }], error.refusal);
  }
}

export function stateIn({ deployment, readings }: Context, name: string, field = "chain"): ChainState {
  const state = inField(field, () => requireState(readings, parseChain(name)));
  const desired = deployment.chains.find(({ chain }) => chain === state.chain);
  const [fault] = desired ? identityFaults(desired, state) : [];
  return fault ? refuse(field, fault.message) : state;
}

/** The states of several chains, each of which may be named once. */
export function statesIn(context: Context, names: string[]): ChainState[] {
  const states = names.map((name) => stateIn(context, name, "chains"));
  const twice = states.find((state, i) => states.indexOf(state) !== i);
  return twice ? refuse("chains", `${twice.chain} is named twice. Keep one.`) : states;
}

export function addressIn({ chain }: ChainState, text: string, field: string): Address {
  return inField(field, () => parseAddress(chain, text));
}

export function transceiverIn({ deployment }: Context, state: ChainState, text: string | undefined): Transceiver {
  const desired = deployment.chains.find(({ chain }) => chain === state.chain);
  const found =
    text === undefined
      ? wormholeTransceiver(state, desired)
      : findTransceiver(state, addressIn(state, text, "transceiver"));
  return found ?? refuse("transceiver", `Name one of the transceivers that are enabled on ${state.chain}.`);
}

import type { Address } from "../address";
import { traitsOf } from "../chains";
import type { ChainState } from "../state";
import { findTransceiver } from "../transceivers";
import { senderOf, type Change } from "./change";

/** Whether a contract's pauser may make a change as well as its owner: a pause, or handing its own role on. */
export function pauserMay(change: Change, version = ""): boolean {
  if (change.kind !== "paused") return change.kind === "pauser" || change.kind === "transceiver-pauser";
  return change.after || (traitsOf(change.chain).ntt.pauserUnpausesOn?.test(version) ?? false);
}

/** Whether the contracts would take a change from this caller. */
export function maySend(state: ChainState, change: Change, sender: Address): boolean {
  const contract = "transceiver" in change ? findTransceiver(state, change.transceiver) : state;
  return senderOf(state, change) === sender || (contract?.pauser === sender && pauserMay(change, state.version));
}

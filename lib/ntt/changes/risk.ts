import { compareAmounts } from "../amount";
import { platformOf } from "../chains";
import type { Change } from "./change";
import type { ChainState } from "../state";
import { holderOf } from "./step";
import { isEarlySolana } from "../versions";

export type Risk = "permanent" | "loosens" | "tightens" | "neutral";

function byDirection(direction: number): Risk {
  if (direction === 0) return "neutral";
  return direction > 0 ? "loosens" : "tightens";
}

/** How much care a change needs. Where the state or the `before` is not known, the answer is the more careful one. */
export function riskOf(change: Change, state?: ChainState): Risk {
  switch (change.kind) {
    case "transceiver-peer":
      return "permanent";
    case "owner":
    case "claim-owner":
      return change.before === change.after ? "tightens" : "permanent";
    case "manager-peer":
      return (state ? isEarlySolana(state) : platformOf(change.chain) === "solana") ? "permanent" : "loosens";
    case "outbound-limit":
    case "inbound-limit":
      if (change.before === null) return change.after.units === 0n ? "tightens" : "loosens";
      return byDirection(compareAmounts(change.after, change.before));
    case "paused":
      return change.after ? "tightens" : "loosens";
    case "threshold":
      return change.before === null ? "loosens" : byDirection(change.before - change.after);
    case "transceiver-remove":
      return "tightens";
    case "pauser":
    case "transceiver-pauser":
      return holderOf(change.after) === null ? "loosens" : "neutral";
    case "minter":
      // Solana's NTT 1 and 2 can never give the mint authority back.
      return (state ? isEarlySolana(state) : platformOf(change.chain) === "solana") ? "permanent" : "loosens";
    // Each of these gives new code or a new contract a say over the tokens.
    case "transceiver-add":
    case "upgrade":
    case "unrecognized":
      return "loosens";
    case "relaying":
    case "broadcast":
      return "neutral";
  }
}

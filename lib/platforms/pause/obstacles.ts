import type { Chain } from "@/lib/ntt/chains";
import { messageOf } from "@/lib/ntt/problem";
import type { Obstacle } from "./target";

export const REARM = "Arm it again, then download a new pause kit.";

export const UNARMED: Obstacle = {
  code: "not-armed",
  message: "No pause is armed.",
  fix: "Pause it from a wallet that may, or through the multisig.",
};

/** An error's text without secrets: a node may echo the request, with its signatures, or its own URL. */
export function scrubbed(error: unknown): string {
  return messageOf(error)
    .replace(/https?:\/\/\S+/g, "the RPC")
    .replace(/(0x)?[0-9a-f]{65,}/gi, "…")
    .slice(0, 400);
}

export function unreachable(chain: Chain, error: unknown): Obstacle {
  return { code: "unreachable", message: scrubbed(error), fix: `Add or correct an RPC URL for ${chain}.` };
}

export function unsupported(chain: Chain): Obstacle {
  return {
    code: "chain-unsupported",
    message: `${chain} is not managed here.`,
    fix: `Pause it with ${chain}'s own tools, as its owner.`,
  };
}

export function noManager(chain: Chain, manager: string): Obstacle {
  return {
    code: "no-manager",
    message: `No NTT manager answers at ${manager}.`,
    fix: `Check the address in the config, and the RPC URL for ${chain}.`,
  };
}

export function wouldFail(reason: string): Obstacle {
  return { code: "would-fail", message: `The armed pause fails. ${reason}`, fix: `Remove the cause. ${REARM}` };
}

export function disagreement(message: string): Obstacle {
  const fix = "Check the manager in a block explorer, and remove the endpoint that is wrong.";
  return { code: "rpc-disagreement", message, fix };
}

/** For a manager that was unpaused after its pause was mined. That was deliberate, so nothing more is sent. */
export function runningAgain(transactionId: string): Obstacle {
  const message = `Transaction ${transactionId} paused it, and it is running again.`;
  return { code: "running-again", message, fix: "Find out who unpaused it. To pause it again, stop and press again." };
}

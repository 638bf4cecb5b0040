import type { PeerChain } from "@/lib/ntt/chains";
import type { Mark, Stage } from "@/lib/ntt/transfers/transfer";
import type { TransferView } from "./view";

const STEPS = ["send", "outbound-limit", "transmit", "receive", "redeem", "inbound-limit", "deliver"] as const;
export type StepName = (typeof STEPS)[number] | "cancel";

export interface TransferStep {
  step: StepName;
  /**
   * `waiting` is the step that the transfer stands at. `unknown` is on a chain that has not shown the transfer, and
   * `never` on the source of an unbacked one.
   */
  status: "done" | "waiting" | "ahead" | "unknown" | "never";
  chain: PeerChain | null;
  /** Null where the scan has not seen the step's own transaction. */
  transaction: string | null;
  /** Unix time. */
  time: number | null;
}

/** The first step that each stage has not passed. */
function standsAt({ stage, due }: TransferView): StepName | null {
  const places: Record<Stage, StepName | null> = {
    "queued-outbound": due ? "transmit" : "outbound-limit",
    sent: "receive",
    "in-transit": "receive",
    untracked: "receive",
    attesting: "redeem",
    "queued-inbound": due ? "deliver" : "inbound-limit",
    delivered: null,
    cancelled: null,
  };
  return places[stage];
}

/** A transfer's progress, step by step. */
export function stepsOf(view: TransferView): TransferStep[] {
  const { stage, from, to, departure, arrival, unbacked } = view;
  const marks: Partial<Record<StepName, Mark>> = {
    send: departure?.taken ?? departure?.sent,
    transmit: departure?.sent,
    cancel: departure?.cancelled,
    receive: arrival?.received,
    // Where nothing queued, an EVM manager redeems and delivers in one call.
    redeem:
      arrival?.redeemed?.transaction || arrival?.delayed ? arrival.redeemed : (arrival?.delivered ?? arrival?.redeemed),
    deliver: arrival?.delivered,
  };
  const names: readonly StepName[] = stage === "cancelled" ? ["send", "cancel"] : STEPS;
  const current = standsAt(view);
  const reached = current === null ? names.length : names.indexOf(current);
  return names.map((step, i) => {
    let status: TransferStep["status"] = i === reached ? "waiting" : "ahead";
    const onSource = i < names.indexOf("receive") || stage === "cancelled";
    if (onSource && unbacked) status = "never";
    else if (onSource && !departure) status = "unknown";
    else if (i < reached) status = "done";
    else if (stage === "untracked") status = "unknown";
    const { transaction = null, time = null } = marks[step] ?? {};
    return { step, status, chain: onSource ? from : to, transaction, time };
  });
}

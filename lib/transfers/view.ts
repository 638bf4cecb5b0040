import type { Chain, PeerChain } from "@/lib/ntt/chains";
import { unbackedAmount, type Unbacked } from "@/lib/ntt/tripwire/unbacked";
import type { TransferAction } from "@/lib/ntt/transfers/plan";
import { idsOf, particularsOf, type Particulars, type Stage, type Transfer } from "@/lib/ntt/transfers/transfer";

/** A transfer as a page or a script reads it. */
export interface TransferView extends Particulars, Transfer {
  id: string;
  stage: Stage;
  /** When it last moved, in ISO 8601. */
  updatedAt: string;
  /** While it is queued: the Unix time from which it can be released, and whether that has come. */
  releaseAt: number | null;
  due: boolean;
  /** The chain whose pause stops its next step. */
  pausedOn: Chain | null;
  /** What an operator can do with it now. */
  actions: TransferAction[];
  /** Set if the tripwire found that its source never sent it. */
  unbacked: Pick<Unbacked, "incident" | "message"> | null;
}

/** What is known of each chain that the console reads. */
export type Conditions = Partial<Record<PeerChain, { chain: Chain; paused: boolean; time: number }>>;

/** The chain on which a transfer's next step happens. */
function nextChain(stage: Stage, { from, to }: Particulars): PeerChain | null {
  if (stage === "delivered" || stage === "cancelled" || stage === "untracked") return null;
  return stage === "queued-outbound" ? from : to;
}

function actionsAt(stage: Stage, { departure }: Transfer): TransferAction[] {
  if (stage === "queued-outbound") return ["release-outbound", "request-delivery"];
  if (stage === "queued-inbound") return ["release-inbound"];
  return stage === "attesting" || !departure ? ["redeem"] : ["redeem", "request-delivery"];
}

/** A chain's logs may give only a delivery's digest, where the tripwire has read the message itself. */
function withEvidence({ from, to, amount, recipient }: Particulars, trip: Unbacked): Particulars {
  return {
    from: trip.from ?? from,
    to,
    amount: unbackedAmount(trip) ?? amount,
    recipient: trip.recipient ?? recipient,
  };
}

interface Standing {
  stage: Stage;
  at: Date;
  releaseAt: number | null;
  conditions: Conditions;
  unbacked?: Unbacked;
}

export function viewOf(transfer: Transfer, { stage, at, releaseAt, conditions, unbacked }: Standing): TransferView {
  const { departureId, arrivalId } = idsOf(transfer);
  const particulars = unbacked ? withEvidence(particularsOf(transfer), unbacked) : particularsOf(transfer);
  const next = nextChain(stage, particulars);
  const there = next === null ? undefined : conditions[next];
  const due = releaseAt !== null && there !== undefined && releaseAt <= there.time;
  const open = there !== undefined && !there.paused && (due || releaseAt === null);
  return {
    id: departureId ?? arrivalId ?? "",
    ...{ stage, ...particulars, updatedAt: at.toISOString(), releaseAt, due },
    pausedOn: there?.paused ? there.chain : null,
    actions: open && !unbacked ? actionsAt(stage, transfer) : [],
    unbacked: unbacked ? { incident: unbacked.incident, message: unbacked.message } : null,
    ...transfer,
  };
}

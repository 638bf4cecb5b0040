import { ownerChanges } from "@/lib/owners";
import { openPayload } from "@/lib/owners/codecs";
import type { Payload } from "@/lib/owners/payload";
import { asRead, unwrapCalls } from "@/lib/owners/unwrap";
import { applyChanges, diffStates } from "@/lib/ntt/changes/apply";
import { senderOf, type Change } from "@/lib/ntt/changes/change";
import { describeChange } from "@/lib/ntt/changes/describe";
import { isSignerChange } from "@/lib/ntt/changes/signers";
import type { ChainState } from "@/lib/ntt/state";
import { platformFor } from "@/lib/platforms";
import { askCompared } from "@/lib/platforms/compared";
import type { Connection } from "@/lib/rpc/connection";

export interface SimulationRecord {
  /** `partial`: no call reverted, but the state afterwards could not be read. `deferred`: it needs an earlier leg. */
  outcome: "passed" | "partial" | "deferred" | "failed";
  message: string;
  /** Unix milliseconds. */
  at: number;
}

interface SimulateLegOptions {
  state: ChainState;
  payload: Payload;
  changes: Change[];
  /** Whether an earlier leg on this chain has yet to execute. */
  behindAnother: boolean;
}

/** Where the simulated state differs from the intended one. A new transceiver's own settings are not compared. */
function surprises(intended: ChainState, simulated: ChainState, changes: Change[]): Change[] {
  const added = changes.flatMap((change) => (change.kind === "transceiver-add" ? [change.after] : []));
  return diffStates(intended, simulated).filter(
    (change) => !("transceiver" in change && added.includes(change.transceiver)),
  );
}

/** The same for the multisigs whose signers are changed. */
function multisigSurprises(intended: ChainState, simulated: ChainState, changes: Change[]): string[] {
  const holders = new Set(changes.filter(isSignerChange).map((change) => senderOf(intended, change) ?? ""));
  return [...holders].flatMap((address) => {
    const [meant, left] = [intended.controllers[address], simulated.controllers[address]];
    const parts = meant && left ? ownerChanges(meant, left) : [];
    return parts.map(({ subject, before, after }) => `${address}: ${subject} ${before ?? ""} → ${after}`);
  });
}

async function simulateOnce(
  connection: Connection,
  { state, payload, changes, behindAnother }: SimulateLegOptions,
): Promise<SimulationRecord> {
  const { calls } = openPayload(payload);
  // Scheduling changes nothing yet. What matters is what the timelock will do later.
  const { scheduled } = unwrapCalls(asRead(state.controllers), calls);
  const run = scheduled ? { sender: scheduled.timelock, calls: scheduled.calls } : { sender: payload.address, calls };
  const result = await (await platformFor(state.chain)).simulate(connection, { state, ...run });
  const record = (outcome: SimulationRecord["outcome"], message: string): SimulationRecord => ({
    outcome,
    message,
    at: Date.now(),
  });

  if (!result.ok) {
    if (!behindAnother) return record("failed", result.reason);
    return record("deferred", "It depends on the leg before it, and is simulated once that has executed.");
  }
  if (result.after === null) return record("partial", result.caveat);
  const intended = applyChanges(state, changes);
  const sentences = [
    ...surprises(intended, result.after, changes).map((change) => describeChange(change, state.token).sentence),
    ...multisigSurprises(intended, result.after, changes),
  ];
  if (sentences.length === 0) return record("passed", "It makes exactly these changes, and no other.");
  return record("failed", `It would not leave the chain as intended (intended → simulated). ${sentences.join("; ")}.`);
}

/** Runs a payload's calls as their real sender, and compares the state afterwards with the intent. */
export async function simulateLeg(connection: Connection, options: SimulateLegOptions): Promise<SimulationRecord> {
  // An endpoint that cannot show the state afterwards does not contradict one that can.
  const succeeds = ({ outcome }: SimulationRecord): boolean => outcome === "passed" || outcome === "partial";
  const { value, values } = await askCompared(
    connection,
    (each) => simulateOnce(each, options),
    (a, b) => succeeds(a) === succeeds(b),
  );
  return values.find(({ outcome }) => outcome === "passed") ?? value;
}

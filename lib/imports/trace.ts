import { traceCalls, type Known, type Traced } from "@/lib/owners/foreign";
import type { Scheduled } from "@/lib/owners/wrapper";
import type { Address } from "@/lib/ntt/address";
import type { DesiredChain } from "@/lib/ntt/deployment";
import type { Finding } from "@/lib/ntt/finding";
import type { ChainState } from "@/lib/ntt/state";
import type { ImportedTransaction } from "./parse";

/** The calls that a transaction brings to the contracts, and what there is to say of their way there. */
export interface Trace extends Traced {
  findings: Finding[];
}

/** What a transaction does in a timelock, as the rest of a sentence about it. */
export function describeScheduled({ timelock, operations }: Scheduled): string {
  const timing = [...new Set(operations.map((operation) => operation.timing))].join("; ");
  return `schedules calls in the timelock ${timelock}. They take effect when released, ${timing}.`;
}

function trace(known: Known, transaction: ImportedTransaction): Trace {
  const { chain, holders, controllers } = known;
  const traced = traceCalls(known, transaction);
  const { hazards, assumed, scheduled, cancelled } = traced;
  const findings: Finding[] = [];
  const add = (code: string, severity: Finding["severity"], message: string): void =>
    void findings.push({ code, severity, chain, message });

  for (const hazard of hazards) add("unsafe-call", "critical", hazard);
  for (const { address, wrapper } of assumed) {
    const taken = `which is taken to be ${wrapper.description ?? "a wrapper"} from the form of the call`;
    const holds = holders.includes(address);
    const who = address === known.owner ? `the owner, ${address}` : address;
    const message = `The calls go through ${who}, ${taken}.${holds ? "" : " Check that it is your DAO's."}`;
    add("hop-assumed", holds && controllers === null ? "note" : "warning", message);
  }
  if (scheduled) add("timelocked", "note", `It ${describeScheduled(scheduled)}`);
  for (const { timelock, id } of cancelled)
    add("timelock-cancel", "warning", `It cancels the operation ${id} in the timelock ${timelock}.`);
  return { ...traced, findings };
}

export function traceOnChain(state: ChainState, transaction: ImportedTransaction): Trace {
  const { chain, owner, controllers, manager, token, transceivers } = state;
  const contracts = [manager, token.address, ...transceivers.map(({ address }) => address)];
  return trace({ chain, owner, holders: Object.keys(controllers), contracts, controllers }, transaction);
}

export function traceOffline(desired: DesiredChain, transaction: ImportedTransaction): Trace {
  const { chain, owner, pauser, manager, token, wormhole, otherTransceivers = [] } = desired;
  const named = (...addresses: (Address | null | undefined)[]): Address[] => addresses.flatMap((each) => each ?? []);
  const contracts = named(manager, token, wormhole?.address, ...otherTransceivers);
  const holders = named(owner, pauser, wormhole?.pauser);
  return trace({ chain, owner, holders, contracts, controllers: null }, transaction);
}

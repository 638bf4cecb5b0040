import type { Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { mayStrand, strandingFindings, type Traffic } from "@/lib/ntt/checks/stranding";
import type { Finding } from "@/lib/ntt/finding";
import { plan } from "@/lib/ntt/plan";
import { messageOf } from "@/lib/ntt/problem";
import { entriesOf, stateOf, type ChainState, type Readings } from "@/lib/ntt/state";
import { mergeTransfers, rewound } from "@/lib/ntt/transfers/merge";
import { particularsOf, stageOf, type Stage, type Transfer } from "@/lib/ntt/transfers/transfer";
import { transfersFor } from "@/lib/platforms";
import type { DeploymentContext } from "./safeguards";

/** How many scans read history. */
const ROUNDS = 2;

/** Searches the chains' recent history for transfers, with no database. It reads as far back as two scans reach. */
async function searchTraffic({ deployment, connectTo }: DeploymentContext, readings: Readings): Promise<Traffic> {
  const states = deployment.chains.flatMap(({ chain }) => stateOf(readings, chain) ?? []);
  const followed = states.map(({ chain }) => chain);
  const traffic: Traffic = { transfers: [], scans: {}, retired: deployment.retired };
  const cursors = new Map<Chain, unknown>();
  const find = async (end: "from" | "to", chain: Chain, stages?: Stage[]): Promise<Transfer[]> =>
    traffic.transfers.filter(
      (transfer) => particularsOf(transfer)[end] === chain && (stages?.includes(stageOf(transfer, followed)) ?? true),
    );

  async function scan(state: ChainState, round: number): Promise<void> {
    const { chain } = state;
    try {
      const { time, gap } = await (
        await transfersFor(chain)
      ).scan({
        connection: connectTo(chain),
        state,
        cursor: cursors.get(chain) ?? null,
        backfill: async (work) => (round < ROUNDS ? work() : undefined),
        leaving: (stages) => find("from", chain, stages),
        reaching: (stages) => find("to", chain, stages),
        since: () => find("to", chain),
        async save({ cursor, observations = [], rewindTo: block }) {
          cursors.set(chain, cursor);
          const { transfers } = traffic;
          const kept = block === undefined ? transfers : transfers.flatMap((one) => rewound(one, { chain, block }));
          traffic.transfers = mergeTransfers([...kept, ...observations]);
        },
      });
      traffic.scans[chain] = { time, doubt: gap };
    } catch (error) {
      traffic.scans[chain] = { time: null, doubt: `The search failed: ${messageOf(error)}` };
    }
  }

  // A last round reads no more history, so that every departure is looked up on its destination.
  for (let round = 0; round <= ROUNDS; round++) await Promise.all(states.map((state) => scan(state, round)));
  return traffic;
}

/** The transfers underway, where the changes that are next could strand one. Otherwise no chain is searched. */
export async function trafficToMind(context: DeploymentContext, readings: Readings): Promise<Traffic | undefined> {
  const { deployment } = context;
  return mayStrand(plan(deployment, readings).changes, deployment) ? searchTraffic(context, readings) : undefined;
}

/** The transfers that some changes would strand, and the chains that may hide one. `read` gives every chain. */
export async function searchStranded(
  context: DeploymentContext,
  { changes, read }: { changes: Change[]; read(): Promise<Readings> },
): Promise<Finding[]> {
  if (!mayStrand(changes, context.deployment)) return [];
  const readings = await read();
  const traffic = await searchTraffic(context, readings);
  for (const [chain, reading] of entriesOf(readings)) {
    if (reading.read === "unreachable") traffic.scans[chain] = { time: null, doubt: `${chain} could not be read.` };
  }
  return strandingFindings(readings, changes, traffic);
}

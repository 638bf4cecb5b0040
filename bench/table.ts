import { auditRow } from "./rows/audit";
import { idleRow } from "./rows/budget";
import { bundleRow } from "./rows/bundle";
import { isolationRow } from "./rows/isolation";
import { offlineRow } from "./rows/offline";
import { pagesRow } from "./rows/pages";
import { pauseRow } from "./rows/pause";
import { chainsRow, quorumRow, solanaRow, statusRow } from "./rows/status";
import { tripwireRow } from "./rows/tripwire";
import { drillRow, urgentRow } from "./rows/urgent";
import { watchRow } from "./rows/watch";
import { whole, type Bench, type Row } from "./support/row";
import { fullSize } from "./support/site";

/** The targets, by the name that runs each alone. */
export function rowsOf(bench: Bench): Record<string, { work: string; target: string; measure: Row }> {
  const { tokens, proposals, entries } = fullSize(bench);
  return {
    status: {
      work: "`status`, whole process, 8 EVM chains",
      target: "At most 2 sequential round trips and 3 requests a chain; at least 10× faster than the baseline",
      measure: statusRow,
    },
    solana: {
      work: "The same with Solana",
      target: "Still 2 sequential round trips; at most 6 requests to Solana",
      measure: solanaRow,
    },
    quorum: {
      work: "The same, by quorum on three endpoints a chain",
      target: "The same round trips as on one",
      measure: quorumRow,
    },
    watch: { work: "Watching a known deployment", target: "1 round trip a poll", measure: watchRow },
    idle: {
      work: "Calls a day of an idle token, to each endpoint",
      target: "Under 20,000",
      measure: idleRow,
    },
    chains: {
      work: "32 chains",
      target: "The same round trips; CPU grows no faster than the number of routes",
      measure: chainsRow,
    },
    pause: {
      work: "Armed pause, 8 chains and Solana",
      target: "All broadcast within 2 round trips of the confirmation",
      measure: pauseRow,
    },
    urgent: {
      work: "Armed pause behind 10 calls a second, and with a hanging first endpoint",
      target: "Broadcast within 1 s, and within 1.2× the healthy time",
      measure: urgentRow,
    },
    drill: {
      work: "A drill of 1, 3 and 30 tokens on one Safe",
      target: "Linear; at most 3,000 calls a day for a token on each endpoint",
      measure: drillRow,
    },
    isolation: {
      work: "The button, with the database hung and the server busy",
      target: "8 chains and Solana broadcast within 0.5 s of the press",
      measure: isolationRow,
    },
    tripwire: {
      work: "The tripwire in `pause` mode, 8 EVM chains with 1 s blocks and Solana",
      target: "At most 3 s from the forged block to the last pause broadcast",
      measure: tripwireRow,
    },
    offline: {
      work: "`check` and `diff`, whole process",
      target: "At most 5× the time of `node -e 0`",
      measure: offlineRow,
    },
    pages: {
      work: `Pages, with ${tokens} tokens, ${whole(proposals)} proposals and ${whole(entries)} audit entries`,
      target: "No page waits for an RPC; p95 at most twice that of an almost empty database",
      measure: pagesRow,
    },
    audit: {
      work: `Audit export and verify, ${whole(entries)} entries`,
      target: "Streaming, linear, under 200 MB extra memory",
      measure: auditRow,
    },
    bundle: {
      work: "First-load JavaScript of the emergency page",
      target: "Under 200 KB gzipped; wallet code loads on demand",
      measure: bundleRow,
    },
  };
}

import { oneLine, renderText } from "@/lib/cli/output/render";
import type { Finding } from "@/lib/ntt/finding";
import type { Readings } from "@/lib/ntt/state";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { nameOf } from "@/lib/proposals/leg-names";
import type { Leg } from "@/lib/proposals/types";
import type { Checked } from "./check";
import { pauseRows, type NextPause } from "./pauses";

const nothing = { readings: {}, changes: [], findings: [], errors: [], summary: "" };

function table(rows: [name: string, value: string][]): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, value]) => `  ${name.padEnd(width)}  ${oneLine(value)}\n`).join("");
}

function pauseBlock(pause: NextPause): string {
  const heading = `${pause.chain}, next armed pause: Safe, nonce ${pause.terms.nonce}`;
  const does = "It only pauses the manager. The console keeps it, and can send it at any time.";
  return `${heading}\n  ${does}\n${table(Object.entries(pauseRows(pause)))}`;
}

function legBlock(legs: Leg[], leg: Leg, readings: Readings): string {
  const { payload, progress, simulation, changes } = leg;
  const { facts, votes } = payloadCodecOf(payload);
  const { title, hashes, addresses } = facts(payload, progress.tracking);
  const parent = legs.find(({ id }) => id === leg.parentId);
  const rows = Object.entries({
    From: payload.address,
    ...addresses,
    ...hashes,
    ...(parent && { Serves: nameOf(legs, parent) }),
    ...(votes !== null &&
      progress.error === undefined && { Approvals: `${progress.approvals.length} of ${progress.threshold}` }),
    ...(simulation && { Simulation: `${simulation.outcome}. ${simulation.message}` }),
  });
  const sentences = renderText({ ...nothing, readings, changes }).replace(/^Changes\n/, "");
  return `${oneLine(`${nameOf(legs, leg)}: ${title}`)}\n${sentences}${table(rows)}`;
}

/** What the signer reads before confirming. But for the title, all of it comes from the bytes and their own chains. */
export function renderProposal(
  { id, title }: { id: number; title: string },
  { legs, decoded, readings }: Checked,
  { pauses, findings }: { pauses: NextPause[]; findings: Finding[] },
): string {
  const heading = `Proposal #${id}, which the console calls "${oneLine(title).slice(0, 120)}"\n`;
  const blocks = [
    heading,
    ...decoded.map((leg) => legBlock(legs, leg, readings)),
    ...pauses.map(pauseBlock),
    renderText({ ...nothing, findings }),
  ];
  return blocks.map((block) => block && `${block}\n`).join("");
}

/** A leg for `--json`, with the hashes of those that were decoded. */
export function legToJson({ decoded }: Checked, { id, chain, purpose, payload, progress }: Leg): object {
  const isDecoded = decoded.some((leg) => leg.id === id);
  return {
    id,
    chain,
    purpose,
    ...(isDecoded && { from: payload.address, ...payloadCodecOf(payload).facts(payload, progress.tracking).json }),
  };
}

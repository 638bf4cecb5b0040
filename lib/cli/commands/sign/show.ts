import { oneLine, renderText } from "@/lib/cli/output/render";
import type { Finding } from "@/lib/ntt/finding";
import type { Readings } from "@/lib/ntt/state";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { nameOf } from "@/lib/proposals/leg-names";
import type { Leg } from "@/lib/proposals/types";
import type { Checked } from "./check";

const nothing = { readings: {}, changes: [], findings: [], errors: [], summary: "" };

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
  const width = Math.max(...rows.map(([name]) => name.length));
  const sentences = renderText({ ...nothing, readings, changes }).replace(/^Changes\n/, "");
  const lines = rows.map(([name, value]) => `  ${name.padEnd(width)}  ${oneLine(value)}\n`);
  return `${oneLine(`${nameOf(legs, leg)}: ${title}`)}\n${sentences}${lines.join("")}`;
}

/** What the signer reads before confirming. But for the title, all of it comes from the bytes and their own chains. */
export function renderProposal(
  { id, title }: { id: number; title: string },
  { legs, decoded, readings }: Checked,
  findings: Finding[],
): string {
  const heading = `Proposal #${id}, which the console calls "${oneLine(title).slice(0, 120)}"\n`;
  const blocks = [
    heading,
    ...decoded.map((leg) => legBlock(legs, leg, readings)),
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

import { readFileSync } from "node:fs";
import { auditHead } from "@/lib/audit";
import { hashEntry, type Actor, type AuditEntry } from "@/lib/audit/entry";
import { entryOf, rowOf } from "@/lib/audit/row";
import { addMember } from "@/lib/auth";
import { startSession } from "@/lib/auth/sessions";
import type { Db } from "@/lib/db";
import { editDeployment } from "@/lib/ntt/file";
import { proposeConfig } from "@/lib/proposals/create";
import { cancelProposal } from "@/lib/proposals/withdraw";
import { multisigSigners } from "@/sandbox/signers";
import { createToken } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import type { Mesh } from "./mesh";
import { note, whole } from "./row";

export interface Size {
  tokens: number;
  proposals: number;
  entries: number;
}

const BATCH = 5000;
const MINUTE_MS = 60_000;

const slugOf = (n: number): string => `token-${n}`;

/** Copies a closed proposal and its legs, over every token, until there are as many as wanted. */
async function copyProposal(db: Db, closed: number, { tokens, proposals }: Size): Promise<void> {
  const count = proposals - (await db.proposal.count());
  const { id: _id, ...proposal } = await db.proposal.findUniqueOrThrow({ where: { id: closed } });
  const legs = await db.leg.findMany({ where: { proposalId: closed } });
  const copies = await db.proposal.createManyAndReturn({
    data: Array.from({ length: count }, (_, i) => ({ ...proposal, tokenSlug: slugOf((i % tokens) + 1) })),
    select: { id: true },
  });
  for (const { id: _legId, ...leg } of legs) {
    await db.leg.createMany({ data: copies.map(({ id }) => ({ ...leg, proposalId: id })) });
  }
}

/** Lengthens the log with a sound hash chain of entries that are shaped after the real ones in it. */
async function lengthenLog(db: Db, { tokens, proposals, entries }: Size): Promise<void> {
  const real = (await db.auditEntry.findMany({ orderBy: { seq: "asc" }, distinct: "kind" })).map(entryOf);
  // The details of a config or a proposal hold a whole file, and few entries of a long log are those.
  const shapes = real.map((entry): AuditEntry => ({ ...entry, details: null }));
  let { seq, hash } = await auditHead(db);
  const end = Date.now();
  while (seq < entries) {
    const rows = [];
    for (const last = Math.min(seq + BATCH, entries); seq < last;) {
      const shape = shapes[seq++ % shapes.length] as AuditEntry;
      const entry = {
        ...shape,
        seq,
        at: new Date(end - (entries - seq) * MINUTE_MS).toISOString(),
        token: shape.token && slugOf((Math.floor(seq / shapes.length) % tokens) + 1),
        proposal: shape.proposal && Math.ceil((seq / entries) * proposals),
        previousHash: hash,
      };
      hash = hashEntry(entry);
      rows.push(rowOf({ ...entry, hash }));
    }
    await db.$executeRaw`INSERT INTO "AuditEntry" SELECT * FROM json_populate_recordset(NULL::"AuditEntry", ${JSON.stringify(rows)}::text::json)`;
    if (Math.floor(seq / 100_000) > Math.floor((seq - BATCH) / 100_000)) note(`${whole(seq)} audit entries`);
  }
}

/**
 * Fills a database: tokens that all stand for the mesh and have an edit to review, closed proposals, and one open one,
 * which is the newest. Gives an admin's session secret.
 */
export async function seed(db: Db, mesh: Mesh, size: Size): Promise<string> {
  const { label: name, evm } = multisigSigners[0];
  const { id } = await addMember(db, { name, address: evm.address, roles: ["admin"], actor: { type: "system" } });
  const actor: Actor = { type: "member", id, name, address: evm.address };
  const edits = [...mesh.proxies.keys()].map((chain) => ({
    path: ["chains", chain, "limits", "outbound"],
    value: "5000.0",
  }));
  const text = editDeployment(readFileSync(mesh.file, "utf8"), edits);
  for (let n = 1; n <= size.tokens; n++) {
    const overrides = n === 1 ? mesh.overrides : {};
    await refreshObservation(db, await createToken(db, { name: `Token ${n}`, text, overrides, actor }));
  }

  const details = { token: slugOf(1), title: "Halve the outbound limits", reason: "Less volume", actor };
  const closed = await proposeConfig(db, details);
  await cancelProposal(db, { id: closed.id, reason: "Too early", actor });
  await copyProposal(db, closed.id, { ...size, proposals: size.proposals - 1 });
  await lengthenLog(db, size);
  await proposeConfig(db, details);
  return startSession(db, { id, address: evm.address });
}

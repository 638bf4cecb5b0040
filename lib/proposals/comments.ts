import type { Actor } from "@/lib/audit";
import type { Db } from "@/lib/db";
import { authorOf } from "@/lib/tokens/config";
import { updateProposal } from "./update";

export interface Comment {
  id: number;
  author: string;
  text: string;
  createdAt: Date;
}

export function listComments(db: Db, proposalId: number): Promise<Comment[]> {
  return db.comment.findMany({ where: { proposalId }, omit: { proposalId: true }, orderBy: { id: "asc" } });
}

export async function addComment(
  db: Db,
  { id, text, actor }: { id: number; text: string; actor: Actor },
): Promise<void> {
  await updateProposal(db, id, async (proposal, tx) => {
    await tx.comment.create({ data: { proposalId: id, author: authorOf(actor), text } });
    return {
      proposal,
      entry: { actor, kind: "proposal.commented", summary: `Commented on "${proposal.title}"`, details: { text } },
    };
  });
}

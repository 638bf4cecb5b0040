import type { Actor } from "@/lib/audit";
import type { Db } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { isLive } from "./status";
import { syncProposal } from "./sync";
import type { Proposal } from "./types";
import { updateProposal } from "./update";

/** Withdraws a proposal. Signatures already given stay valid until they are revoked on chain. */
export async function cancelProposal(
  db: Db,
  { id, reason, actor }: { id: number; reason: string; actor: Actor },
): Promise<Proposal> {
  // A withdrawn leg is followed less closely, so whatever has happened to it by now must be known first.
  await syncProposal(db, id);
  return updateProposal(db, id, (current) => {
    if (current.withdrawn !== null || !current.open) {
      throw new UserError(`Proposal #${id} is already ${current.withdrawn ?? current.status}.`, "conflict");
    }
    const summary = `Cancelled "${current.title}"${reason === "" ? "" : `: ${reason}`}`;
    const details = { stillExecutable: current.legs.filter(isLive).map(({ chain }) => chain) };
    return {
      proposal: { ...current, withdrawn: "cancelled" },
      entry: { actor, kind: "proposal.cancelled", summary, details },
    };
  });
}

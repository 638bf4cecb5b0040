import type { Address } from "@/lib/ntt/address";
import type { Context, Handlers, Named } from "./anchor";
import { squadsError } from "./anchor-errors";
import {
  become,
  byKey,
  countHolders,
  grow,
  INITIATE,
  proposalSeeds,
  requireFresh,
  requirePermission,
  takeMultisig,
  VOTE,
} from "./squads-accounts";
import type { Multisig, Proposal, Status } from "./squads-accounts";
import { proposalAccount, proposalCreateArgs, voteArgs } from "./squads-layouts";

/** A proposal has room for every member in each of its three lists. */
const proposalSize = (multisig: Multisig): number => 58 + 3 * (4 + 32 * multisig.value.members.length);

function takeBallot(
  context: Context,
  permission: number,
  status: Status,
): { multisig: Multisig; member: Named; proposal: Proposal } {
  const multisig = takeMultisig(context);
  const member = context.takeSigner("member");
  const proposal = context.takeAccount("proposal", proposalAccount);
  context.mutable(member);
  context.derived(proposal, proposalSeeds(multisig, proposal.value.transactionIndex));
  context.mutable(proposal);
  requirePermission(multisig, member, permission);
  if (proposal.value.status.__kind !== status) throw squadsError("InvalidProposalStatus");
  // An approved proposal never goes stale: it can still be executed, and so must still be open to cancelling.
  if (status !== "Approved") requireFresh(multisig, proposal.value.transactionIndex);
  return { multisig, member, proposal };
}

function withVote(votes: readonly Address[], { address }: Named, repeated: string): Address[] {
  if (votes.includes(address)) throw squadsError(repeated);
  return [...votes, address].sort(byKey);
}

const without = (votes: readonly Address[], member: Named): Address[] => votes.filter((key) => key !== member.address);

function cancel(context: Context, { resize }: { resize: boolean }): void {
  context.args(voteArgs);
  const { multisig, member, proposal } = takeBallot(context, VOTE, "Approved");
  const { members, threshold } = multisig.value;
  const standing = proposal.value.cancelled.filter((voter) => members.some(({ key }) => key === voter));
  const cancelled = withVote(standing, member, "AlreadyCancelled");
  if (resize) {
    context.takeProgram();
    const size = proposalSize(multisig);
    if (size > context.call.account(proposal.address).data.length) grow(context, proposal, { size, payer: member });
  }
  context.save(proposal, {
    cancelled,
    ...(cancelled.length >= threshold && become(context, "Cancelled")),
  });
}

export const proposalHandlers: Handlers = {
  proposal_create(context) {
    const { transactionIndex: index, draft } = context.args(proposalCreateArgs);
    const multisig = takeMultisig(context);
    const proposal = context.take("proposal");
    const creator = context.takeSigner("creator");
    const payer = context.takeSigner("rent_payer");
    context.takeProgram();
    const [seeds, size] = [proposalSeeds(multisig, index), proposalSize(multisig)];
    const fields = { multisig: multisig.address, transactionIndex: index, approved: [], rejected: [], cancelled: [] };
    const status = become(context, draft ? "Draft" : "Active");
    context.create(proposal, { type: proposalAccount, seeds, payer, size }, (bump) => ({ ...fields, ...status, bump }));
    if (index > multisig.value.transactionIndex) throw squadsError("InvalidTransactionIndex");
    requireFresh(multisig, index);
    requirePermission(multisig, creator, INITIATE | VOTE);
  },

  proposal_activate(context) {
    context.save(takeBallot(context, INITIATE, "Draft").proposal, become(context, "Active"));
  },

  proposal_approve(context) {
    context.args(voteArgs);
    const { multisig, member, proposal } = takeBallot(context, VOTE, "Active");
    const approved = withVote(proposal.value.approved, member, "AlreadyApproved");
    context.save(proposal, {
      approved,
      rejected: without(proposal.value.rejected, member),
      ...(approved.length >= multisig.value.threshold && become(context, "Approved")),
    });
  },

  proposal_reject(context) {
    context.args(voteArgs);
    const { multisig, member, proposal } = takeBallot(context, VOTE, "Active");
    const rejected = withVote(proposal.value.rejected, member, "AlreadyRejected");
    const outOfReach = countHolders(multisig.value.members, VOTE) - rejected.length < multisig.value.threshold;
    context.save(proposal, {
      rejected,
      approved: without(proposal.value.approved, member),
      ...(outOfReach && become(context, "Rejected")),
    });
  },

  proposal_cancel: (context) => cancel(context, { resize: false }),
  proposal_cancel_v2: (context) => cancel(context, { resize: true }),
};

import type { Address } from "@/lib/ntt/address";
import { addressBytes } from "@/sandbox/solana/accounts";
import { codec, u64, type Codec } from "@/sandbox/solana/layout-items";
import type { Context, Loaded, Named, Seeds } from "./anchor";
import { squadsError } from "./anchor-errors";
import { multisigAccount, type proposalAccount } from "./squads-layouts";
import { topUp } from "./system";

export type Multisig = Loaded<ReturnType<typeof multisigAccount.decode>>;
export type Proposal = Loaded<ReturnType<typeof proposalAccount.decode>>;

export const INITIATE = 1;
export const VOTE = 2;
export const EXECUTE = 4;

export function takeMultisig(context: Context): Multisig {
  const multisig = context.takeAccount("multisig", multisigAccount);
  context.derived(multisig, ["multisig", "multisig", addressBytes(multisig.value.createKey)]);
  return multisig;
}

export function transactionSeeds(multisig: Named, index: bigint): Seeds {
  return ["multisig", addressBytes(multisig.address), "transaction", codec(u64).encode(index)];
}

export function proposalSeeds(multisig: Named, index: bigint): Seeds {
  return [...transactionSeeds(multisig, index), "proposal"];
}

/** Requires a member who holds any of the permissions in `mask`. */
export function requirePermission(multisig: Multisig, { address }: Named, mask: number): void {
  const member = multisig.value.members.find(({ key }) => key === address);
  if (!member) throw squadsError("NotAMember");
  if (!(member.permissions.mask & mask)) throw squadsError("Unauthorized");
}

export function requireFresh(multisig: Multisig, index: bigint): void {
  if (index <= multisig.value.staleTransactionIndex) throw squadsError("StaleProposal");
}

export type Status = Exclude<Proposal["value"]["status"]["__kind"], "Executing">;

export const become = ({ now }: Context, __kind: Status): Pick<Proposal["value"], "status"> => ({
  status: { __kind, timestamp: now },
});

export function countHolders(members: Multisig["value"]["members"], permission: number): number {
  return members.filter((member) => member.permissions.mask & permission).length;
}

/** The order in which Squads keeps members and votes. */
export function byKey(a: Address, b: Address): number {
  return Buffer.compare(addressBytes(a), addressBytes(b));
}

/** Creates the multisig's next transaction, of either kind. */
export function createTransaction<T>(
  context: Context,
  type: Codec<T>,
  build: (header: { multisig: Address; creator: Address; index: bigint; bump: number }, address: Address) => T,
): Multisig {
  const multisig = takeMultisig(context);
  const transaction = context.take("transaction");
  const creator = context.takeSigner("creator");
  const payer = context.takeSigner("rent_payer");
  context.takeProgram();
  const index = multisig.value.transactionIndex + 1n;
  context.create(transaction, { type, seeds: transactionSeeds(multisig, index), payer }, (bump) =>
    build({ multisig: multisig.address, creator: creator.address, index, bump }, transaction.address),
  );
  context.mutable(multisig);
  requirePermission(multisig, creator, INITIATE);
  context.save(multisig, { transactionIndex: index });
  context.call.log(`Program log: transaction index: ${index}`);
  return multisig;
}

/** Requires an approved proposal, past its time lock, and a member who may execute it. */
export function requireExecutable(
  context: Context,
  options: { multisig: Multisig; proposal: Proposal; transaction: Named & { value: { index: bigint } }; member: Named },
): void {
  const { multisig, proposal, transaction, member } = options;
  context.derived(proposal, proposalSeeds(multisig, transaction.value.index));
  context.mutable(proposal);
  context.derived(transaction, transactionSeeds(multisig, transaction.value.index));
  requirePermission(multisig, member, EXECUTE);
  const { status } = proposal.value;
  if (status.__kind !== "Approved") throw squadsError("InvalidProposalStatus");
  if (context.now - status.timestamp < multisig.value.timeLock) throw squadsError("TimeLockNotReleased");
}

export function grow(
  { call }: Context,
  { address }: Named,
  { size, payer }: { size: number; payer: Named | null },
): void {
  if (!payer) throw squadsError("MissingAccount");
  call.update(address, { data: Buffer.concat([call.account(address).data], size) });
  topUp(call, { payer: payer.address, address, size });
}

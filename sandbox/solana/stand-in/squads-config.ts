import { SYSTEM_PROGRAM } from "@/sandbox/solana/accounts";
import type { Context } from "./anchor";
import { squadsError } from "./anchor-errors";
import { unmodelled } from "./call";
import {
  become,
  byKey,
  countHolders,
  createTransaction,
  EXECUTE,
  grow,
  INITIATE,
  requireExecutable,
  requireFresh,
  takeMultisig,
  VOTE,
} from "./squads-accounts";
import type { Multisig } from "./squads-accounts";
import { configCreateArgs, configTransactionAccount, proposalAccount } from "./squads-layouts";

type Settings = Multisig["value"];
type Action = ReturnType<typeof configCreateArgs.decode>["actions"][number];

const MAX_TIME_LOCK_SECONDS = 90 * 86_400;
const MULTISIG_HEADER_BYTES = 132;
const MEMBER_BYTES = 33;
const MEMBERS_PER_RESIZE = 10;

export function createConfigTransaction(context: Context): void {
  const { actions } = context.args(configCreateArgs);
  const multisig = createTransaction(context, configTransactionAccount, (header) => ({ ...header, actions }));
  if (multisig.value.configAuthority !== SYSTEM_PROGRAM) throw squadsError("NotSupportedForControlled");
  if (actions.length === 0) throw squadsError("NoActions");
  if (actions.some((action) => action.__kind === "SetTimeLock" && action.newTimeLock > MAX_TIME_LOCK_SECONDS)) {
    throw squadsError("TimeLockExceedsMaxAllowed");
  }
}

function apply(settings: Settings, action: Action): Settings {
  const { members } = settings;
  // Whatever changes how votes count makes every earlier transaction stale.
  const stale = { ...settings, staleTransactionIndex: settings.transactionIndex };
  switch (action.__kind) {
    case "AddMember":
      return { ...stale, members: [...members, action.newMember].sort((a, b) => byKey(a.key, b.key)) };
    case "RemoveMember":
      if (!members.some(({ key }) => key === action.oldMember)) throw squadsError("NotAMember");
      return { ...stale, members: members.filter(({ key }) => key !== action.oldMember) };
    case "ChangeThreshold":
      return { ...stale, threshold: action.newThreshold };
    case "SetTimeLock":
      return { ...stale, timeLock: action.newTimeLock };
    case "SetRentCollector":
      return { ...settings, rentCollector: action.newRentCollector };
    case "AddSpendingLimit":
    case "RemoveSpendingLimit":
      throw unmodelled("spending limits");
  }
}

function requireWorkable({ members, threshold }: Settings): void {
  if (new Set(members.map(({ key }) => key)).size < members.length) throw squadsError("DuplicateMember");
  if (members.some(({ permissions }) => permissions.mask > (INITIATE | VOTE | EXECUTE)))
    throw squadsError("UnknownPermission");
  for (const [error, permission] of Object.entries({ NoProposers: INITIATE, NoExecutors: EXECUTE, NoVoters: VOTE })) {
    if (countHolders(members, permission) === 0) throw squadsError(error);
  }
  if (threshold === 0 || threshold > countHolders(members, VOTE)) throw squadsError("InvalidThreshold");
}

export function executeConfigTransaction(context: Context): void {
  const multisig = takeMultisig(context);
  const member = context.takeSigner("member");
  const proposal = context.takeAccount("proposal", proposalAccount);
  const transaction = context.takeAccount("transaction", configTransactionAccount);
  const payer = context.takeOptional("rent_payer");
  context.mutable(multisig);
  requireExecutable(context, { multisig, proposal, transaction, member });
  requireFresh(multisig, proposal.value.transactionIndex);

  const settings = transaction.value.actions.reduce(apply, multisig.value);
  const room = context.call.account(multisig.address).data.length;
  const needed = MULTISIG_HEADER_BYTES + MEMBER_BYTES * settings.members.length;
  if (needed > room)
    grow(context, multisig, { size: Math.max(needed, room + MEMBER_BYTES * MEMBERS_PER_RESIZE), payer });
  requireWorkable(settings);
  context.save(multisig, settings);
  context.save(proposal, become(context, "Executed"));
}

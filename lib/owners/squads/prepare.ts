import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { getAccounts } from "@/lib/platforms/solana/client";
import { fitsTransaction } from "@/lib/platforms/solana/tx/build";
import { solanaRequest } from "@/lib/platforms/solana/tx/request";
import type { Connection } from "@/lib/rpc/connection";
import type { PrepareOptions } from "../driver";
import type { Action, SquadsPayload, WalletRequest } from "../payload";
import type { Phase } from "../progress";
import { lockedUntil } from "./accounts";
import { squadsCodec } from "./codec";
import { createCalls, executeCalls, voteCalls, type Opening } from "./instructions";
import { locate, type Found, type Located } from "./locate";
import { actorsOf } from "./observe";

type SquadsAction = Exclude<Action, "sign">;

const NEEDS: Record<SquadsAction, { phase: Phase; permission: "initiate" | "vote" | "execute" }> = {
  create: { phase: "unsent", permission: "initiate" },
  approve: { phase: "voting", permission: "vote" },
  reject: { phase: "voting", permission: "vote" },
  cancel: { phase: "approved", permission: "vote" },
  execute: { phase: "approved", permission: "execute" },
};

const STANDING: Record<Phase, string> = {
  unsent: "is not on chain yet",
  voting: "does not have enough approvals yet",
  approved: "is already approved",
  executed: "has already been executed",
  failed: "has failed",
  superseded: "went stale when the multisig's members or rules changed",
  rejected: "was rejected",
  cancelled: "was cancelled",
};

/** Says why an action is not open to an actor. */
function refusal(located: Located, action: SquadsAction, actor: Address): UserError {
  const { multisig, found } = located;
  const { phase, permission } = NEEDS[action];
  const conflict = (message: string): UserError => new UserError(message, "conflict");
  if (action === "create" && found) return conflict(`This is already on chain, as Squads transaction ${found.index}.`);
  const subject = found ? `Squads transaction ${found.index}` : "This transaction";
  const standing = found?.phase ?? "unsent";
  if (standing !== phase) return conflict(`${subject} ${STANDING[standing]}, so nobody can ${action} it.`);

  const member = multisig.members.find(({ address }) => address === actor);
  if (member === undefined) return new UserError(`${actor} is not a member of this multisig.`, "forbidden");
  if (!member[permission])
    return new UserError(`${actor} lacks the multisig's permission to ${permission}.`, "forbidden");
  const end = lockedUntil(found?.proposal ?? null, located);
  if (action === "execute" && end !== null) {
    return conflict(`${subject} is time-locked until ${new Date(end * 1000).toISOString()}.`);
  }
  if (found?.proposal?.status === "draft") {
    return conflict(`${subject} is a draft. A member with the permission to initiate must activate it first.`);
  }
  return conflict(`${actor} has already voted to ${action} ${subject}.`);
}

/** The top-up that leaves the vault rent-exempt after paying. With less it fails, though the logs say success. */
async function topUpFor(connection: Connection, { address, cost }: SquadsPayload): Promise<bigint> {
  if (cost === 0n) return 0n;
  const [{ accounts }, floor] = await Promise.all([
    getAccounts(connection, [address]),
    connection.rpc.request<number>("getMinimumBalanceForRentExemption", [0]),
  ]);
  const short = cost + BigInt(floor) - (accounts[0]?.lamports ?? 0n);
  return short > 0n ? short : 0n;
}

function openingFor({ proposal }: Found): Opening | undefined {
  if (proposal === null) return "propose";
  return proposal.status === "draft" ? "activate" : undefined;
}

export async function prepare(connection: Connection, options: PrepareOptions<SquadsPayload>): Promise<WalletRequest> {
  const { leg, action, actor: member } = options;
  const { payload } = leg;
  if (action === "sign") throw new UserError("Squads takes votes on chain, not signatures. Approve it instead.");
  const { hazards } = squadsCodec.open(payload);
  if (hazards.length > 0 && action !== "reject" && action !== "cancel") throw new UserError(hazards.join(" "));

  const located = await locate(connection, { leg });
  if (!actorsOf(located)[action]?.includes(member)) throw refusal(located, action, member);
  const { multisig, found } = located;
  const act = { payload, member, index: found?.index ?? multisig.transactionIndex + 1 };
  const topUp = action === "execute" ? await topUpFor(connection, payload) : 0n;

  const build = (memo?: string): SolanaCall[] => {
    if (action === "create" || found === null) {
      return createCalls({ ...act, memo, approve: multisig.members.some((m) => m.address === member && m.vote) });
    }
    if (action === "execute") return executeCalls({ ...act, topUp, accounts: found.accounts });
    return voteCalls({ ...act, memo, vote: action, opening: openingFor(found) });
  };
  // A memo is optional, and a truncated one would mislead, so one that does not fit is left out.
  const withMemo = build(options.memo);
  const calls = fitsTransaction({ payer: member, calls: withMemo }) ? withMemo : build();
  return solanaRequest(connection, { payer: member, calls });
}

import { PublicKey } from "@solana/web3.js";
import { generated, instructions } from "@sqds/multisig";
import { Buffer } from "buffer";
import type { Address, Hex } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { fromHex, toHex } from "@/lib/platforms/solana/bytes";
import { configTarget } from "@/lib/platforms/solana/squads-config";
import { sameCalls } from "@/lib/platforms/solana/tx/calls";
import { fromInstruction } from "@/lib/platforms/solana/tx/instruction";
import type { SquadsTransactionRef } from "./addresses";
import type { SquadsPayload } from "./kind";

// The instructions of a config transaction, by which a multisig changes its own members and threshold.

const { configTransactionCreateArgsBeet: createArgs } = generated;
const NO_MEMO = 0;

/** A list of actions as a payload holds it: the arguments of `config_transaction_create`, without the memo. */
export const actionBytes = (actions: generated.ConfigAction[]): Hex =>
  toHex(createArgs.serialize({ actions, memo: null })[0].subarray(0, -1));

export const actionsCall = (multisig: Address, data: Hex): SolanaCall => ({
  platform: "solana",
  program: configTarget(multisig),
  accounts: [],
  data,
});

/** The arguments of a `config_transaction_create`. Throws for anything else. */
export function parseConfigCreate(data: Uint8Array): { actions: Hex; memo?: string } {
  const { actions, memo } = generated.configTransactionCreateStruct.deserialize(Buffer.from(data))[0].args;
  return { actions: actionBytes(actions), memo: memo ?? undefined };
}

interface ConfigAct extends SquadsTransactionRef {
  member: Address;
  /** Pays the rent. By default, the member. */
  payer?: Address;
}

function sdkOptions({ multisig, index, member, payer = member }: ConfigAct) {
  const key = new PublicKey(member);
  const place = { multisigPda: new PublicKey(multisig), transactionIndex: BigInt(index) };
  return { ...place, member: key, creator: key, rentPayer: new PublicKey(payer) };
}

export function createConfigCall(act: ConfigAct & { actions: Hex; memo?: string }): SolanaCall {
  const { actions } = createArgs.deserialize(Buffer.from([...fromHex(act.actions), NO_MEMO]))[0];
  return fromInstruction(instructions.configTransactionCreate({ ...sdkOptions(act), actions, memo: act.memo }));
}

/** The payer makes room in the multisig's account, if it has none for a new member. */
export const executeConfigCall = (act: ConfigAct): SolanaCall =>
  fromInstruction(instructions.configTransactionExecute(sdkOptions(act)));

/** Opens the vote on a transaction, and has each of `voters` approve it. */
export function approvalCalls(act: ConfigAct, voters: Address[]): SolanaCall[] {
  const approvals = voters.map((member) => instructions.proposalApprove(sdkOptions({ ...act, member })));
  return [instructions.proposalCreate(sdkOptions(act)), ...approvals].map(fromInstruction);
}

/** What stands for a config transaction in a message. It is for decoding: no member or index is chosen yet. */
export const configMessageCall = ({ multisig, address: member, message: actions }: SquadsPayload): SolanaCall =>
  createConfigCall({ multisig, index: 0, member, actions });

/** The actions of the config transaction that some calls create, and perhaps open and approve. Null for any others. */
export function createdConfig(calls: SolanaCall[]): SolanaCall | null {
  const [create, open] = calls;
  const [multisig, , member, payer] = create?.accounts.map(({ address }) => address) ?? [];
  if (!create || !multisig || !member) return null;
  try {
    const opening = open && generated.proposalCreateStruct.deserialize(Buffer.from(fromHex(open.data)))[0].args;
    const act = { multisig, member, payer, index: Number(opening?.transactionIndex ?? 0) };
    const { actions, memo } = parseConfigCreate(fromHex(create.data));
    const exact = createConfigCall({ ...act, actions, memo });
    // Only the call that opens the vote tells the index, and so which account the transaction must have.
    const fits = open
      ? [[], [member]].some((voters) => sameCalls(calls, [exact, ...approvalCalls(act, voters)]))
      : sameCalls([{ ...create, accounts: exact.accounts }], [exact]);
    return fits ? actionsCall(multisig, actions) : null;
  } catch {
    return null;
  }
}

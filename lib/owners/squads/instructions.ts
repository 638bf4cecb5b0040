import { PublicKey } from "@solana/web3.js";
import { generated, instructions } from "@sqds/multisig";
import type { Address } from "@/lib/ntt/address";
import type { SolanaAccountMeta, SolanaCall } from "@/lib/ntt/call";
import { fromInstruction } from "@/lib/platforms/solana/tx/instruction";
import type { SquadsPayload } from "../payload";
import { proposalAddress, transactionAddress } from "./addresses";
import { createConfigCall, executeConfigCall } from "./config-transaction";
import { bindMessage, parseMessage } from "./message";
import { transferLamports } from "@/lib/platforms/solana/calls";

/** A member acting on a payload at a transaction index. */
export interface Act {
  payload: SquadsPayload;
  index: number;
  member: Address;
}

export type Vote = "approve" | "reject" | "cancel";

/** What must happen before a transaction made elsewhere can be voted on. */
export type Opening = "propose" | "activate";

const VOTES = {
  approve: instructions.proposalApprove,
  reject: instructions.proposalReject,
  // Unlike the first version, it makes room for the vote when members were added after the proposal.
  cancel: instructions.proposalCancelV2,
};

type SdkOptions = Record<"multisigPda" | "member" | "creator", PublicKey> & { transactionIndex: bigint };

function sdkOptions({ payload, index, member }: Act): SdkOptions {
  const key = new PublicKey(member);
  return { multisigPda: new PublicKey(payload.multisig), transactionIndex: BigInt(index), member: key, creator: key };
}

function openingCall(act: Act, opening: Opening): SolanaCall {
  const build = opening === "propose" ? instructions.proposalCreate : instructions.proposalActivate;
  return fromInstruction(build(sdkOptions(act)));
}

export function voteCalls(options: Act & { vote: Vote; opening?: Opening; memo?: string }): SolanaCall[] {
  const { vote, opening, memo } = options;
  const call = fromInstruction(VOTES[vote]({ ...sdkOptions(options), memo }));
  return opening === undefined ? [call] : [openingCall(options, opening), call];
}

function createVaultCall(options: Act & { memo?: string }): SolanaCall {
  const { payload, index, memo = null } = options;
  const { multisigPda: multisig, creator } = sdkOptions(options);
  const { bytes, ephemeralSigners } = bindMessage(payload, index);
  const transaction = new PublicKey(transactionAddress({ multisig: payload.multisig, index }));
  const { vaultIndex } = payload;
  const create = generated.createVaultTransactionCreateInstruction(
    { multisig, transaction, creator, rentPayer: creator },
    { args: { vaultIndex, ephemeralSigners: ephemeralSigners.length, transactionMessage: bytes, memo } },
  );
  return fromInstruction(create);
}

/** Creates the transaction and its proposal, and approves it if asked. */
export function createCalls(options: Act & { approve: boolean; memo?: string }): SolanaCall[] {
  const { payload, approve } = options;
  const create = payload.config
    ? createConfigCall({ ...options, multisig: payload.multisig, actions: payload.message })
    : createVaultCall(options);
  const approval = approve ? voteCalls({ ...options, vote: "approve", memo: undefined }) : [];
  return [create, openingCall(options, "propose"), ...approval];
}

export interface ExecuteOptions extends Act {
  /** Lamports that the member sends to the vault first. */
  topUp?: bigint;
  /** The accounts of the message on chain, where it was compiled elsewhere. By default, those of the payload. */
  accounts?: SolanaAccountMeta[];
}

/** Executes a payload, with no reads. The compute budget is left to the caller. */
export function executeCalls(options: ExecuteOptions): SolanaCall[] {
  if (options.payload.config) return [executeConfigCall({ ...options, multisig: options.payload.multisig })];
  const { payload, index, topUp = 0n, accounts = parseMessage(bindMessage(payload, index).bytes).keys } = options;
  const { multisigPda: multisig, member } = sdkOptions(options);
  const place = { multisig: payload.multisig, index };
  const execute = generated.createVaultTransactionExecuteInstruction({
    multisig,
    member,
    proposal: new PublicKey(proposalAddress(place)),
    transaction: new PublicKey(transactionAddress(place)),
    // Squads signs for the vault and the ephemeral signers itself.
    anchorRemainingAccounts: accounts.map(({ address, writable }) => ({
      pubkey: new PublicKey(address),
      isSigner: false,
      isWritable: writable,
    })),
  });
  const funding =
    topUp === 0n ? [] : [transferLamports({ from: options.member, to: payload.address, lamports: topUp })];
  return [...funding, fromInstruction(execute)];
}

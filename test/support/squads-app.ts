import { base58 } from "@scure/base";
import { Connection, PublicKey, TransactionMessage } from "@solana/web3.js";
import type { AddressLookupTableAccount, TransactionInstruction } from "@solana/web3.js";
import * as squads from "@sqds/multisig";
import { multisigSigners } from "@/sandbox/signers";
import { keypairOf, type SolanaSandboxChain } from "@/sandbox/solana";
import { setOutboundLimit } from "@/lib/platforms/solana/codec/routes";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";

const voters = multisigSigners.map(keypairOf);

interface Made {
  /** How many members approve. With null, nobody opens the vote. */
  approvals?: number | null;
  table?: AddressLookupTableAccount;
  vaultIndex?: number;
}

/** What members do with Squads' own SDK, outside the console. */
export function squadsApp(
  chain: Pick<SolanaSandboxChain, "rpcUrl" | "multisig" | "vault" | "vaultIndex" | "manager" | "send">,
) {
  const connection = new Connection(chain.rpcUrl, "confirmed");
  const multisigPda = new PublicKey(chain.multisig);
  const creator = voters[0].publicKey;
  const messageOf = (instructions: TransactionInstruction[], index = chain.vaultIndex) =>
    new TransactionMessage({
      payerKey: squads.getVaultPda({ multisigPda, index })[0],
      instructions,
      recentBlockhash: chain.multisig,
    });

  async function make(create: (common: any) => TransactionInstruction, approvals: number | null = 1) {
    const { transactionIndex: last } = await squads.accounts.Multisig.fromAccountAddress(connection, multisigPda);
    const common = { multisigPda, creator, transactionIndex: BigInt(`${last}`) + 1n };
    const open = approvals === null ? [] : [squads.instructions.proposalCreate(common)];
    await chain.send({ instructions: [create(common), ...open], signers: [voters[0]] });
    for (const voter of voters.slice(0, approvals ?? 0)) {
      const approve = squads.instructions.proposalApprove({ ...common, member: voter.publicKey });
      await chain.send({ instructions: [approve], signers: [voter] });
    }
    return Number(common.transactionIndex);
  }

  return {
    /** Sets the outbound limit, in whole tokens of 9 decimals. */
    limit: (tokens: bigint) =>
      toInstruction(setOutboundLimit({ manager: chain.manager, sender: chain.vault }, tokens * 10n ** 9n)),
    base58(instructions: TransactionInstruction[], table?: AddressLookupTableAccount) {
      const message = messageOf(instructions);
      return base58.encode(
        (table ? message.compileToV0Message([table]) : message.compileToLegacyMessage()).serialize(),
      );
    },
    propose: (instructions: TransactionInstruction[], { approvals, table, vaultIndex = chain.vaultIndex }: Made = {}) =>
      make(
        (common) =>
          squads.instructions.vaultTransactionCreate({
            ...common,
            vaultIndex,
            ephemeralSigners: 0,
            transactionMessage: messageOf(instructions, vaultIndex),
            addressLookupTableAccounts: table && [table],
          }),
        approvals,
      ),
    proposeConfig: (actions: squads.types.ConfigAction[], approvals?: number) =>
      make((common) => squads.instructions.configTransactionCreate({ ...common, actions }), approvals),
  };
}

/** The accounts of an instruction that a lookup table may hold. */
export const unsignedKeys = ({ keys }: TransactionInstruction) =>
  keys.filter(({ isSigner }) => !isSigner).map(({ pubkey }) => pubkey);

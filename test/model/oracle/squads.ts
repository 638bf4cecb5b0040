import { createHash } from "node:crypto";
import { base58 } from "@scure/base";
import { Connection, PublicKey, TransactionInstruction, type AccountMeta } from "@solana/web3.js";
import * as squads from "@sqds/multisig";
import { multisigSigners } from "@/sandbox/signers";
import { keypairOf, type SolanaSandboxChain } from "@/sandbox/solana";
import { derive } from "@/sandbox/solana/accounts";
import { codec, u64 } from "@/sandbox/solana/layout-items";
import { chainSeed, inboxRateLimit, nttConfig, outboxRateLimit } from "@/sandbox/solana/ntt-layouts";
import { setInboundLimitArgs } from "@/sandbox/solana/ntt-layouts";
import type { Oracle, Settings, Standing, Transaction } from "./oracle";

const SEPOLIA = 10_002;
const { Multisig, Proposal, VaultTransaction } = squads.accounts;
const PHASES: Record<string, Standing["phase"]> = {
  Active: "voting",
  Approved: "executable",
  Executed: "executed",
  Rejected: "rejected",
  Cancelled: "cancelled",
};
const VOTES = {
  proposal_approve: "leg.approved",
  proposal_reject: "leg.vote-reject",
  proposal_cancel: "leg.vote-cancel",
  proposal_cancel_v2: "leg.vote-cancel",
};

const prefixOf = (name: string) => createHash("sha256").update(`global:${name}`).digest().subarray(0, 8);
const calls = (data: Buffer, name: string) => data.subarray(0, 8).equals(prefixOf(name));
const meta = (address: string, more: Partial<AccountMeta> = {}): AccountMeta => ({
  ...{ pubkey: new PublicKey(address), isSigner: false, isWritable: false },
  ...more,
});

export async function squadsOracle(solana: SolanaSandboxChain): Promise<Oracle> {
  const { manager, vault } = solana;
  const connection = new Connection(solana.rpcUrl, "confirmed");
  const multisigPda = new PublicKey(solana.multisig);
  const unit = 10n ** BigInt(solana.decimals);
  const config = derive(manager, "config").address;
  const outbox = derive(manager, "outbox_rate_limit").address;
  const inbox = derive(manager, "inbox_rate_limit", chainSeed(SEPOLIA)).address;
  const proposalAt = (index: number) => squads.getProposalPda({ multisigPda, transactionIndex: BigInt(index) })[0];
  const transactionAt = (index: number) => squads.getTransactionPda({ multisigPda, index: BigInt(index) })[0];

  const history: Transaction[] = [];
  /** Every vault transaction made in this run, by index. */
  const made = new Map<number, { key: string; message: any; sets: Partial<Settings>; phase: Standing["phase"] }>();
  const lastIndex = async () => Number((await Multisig.fromAccountAddress(connection, multisigPda)).transactionIndex);
  const firstIndex = (await lastIndex()) + 1;
  let until = (await connection.getSignaturesForAddress(multisigPda, { limit: 1 }))[0]!.signature;

  function setsOf(data: Buffer): Partial<Settings> {
    if (calls(data, "set_paused")) return { paused: data[8] === 1 };
    if (calls(data, "set_outbound_limit")) return { outbound: Number(data.readBigUInt64LE(8) / unit) };
    if (calls(data, "set_inbound_limit")) return { inbound: Number(data.readBigUInt64LE(8) / unit) };
    throw new Error(`The manager is called with ${data.toString("hex")}, which no step asks for.`);
  }

  async function readProposals() {
    for (let index = firstIndex, last = await lastIndex(); index <= last; index++) {
      if (!made.has(index)) {
        const { message } = await VaultTransaction.fromAccountAddress(connection, transactionAt(index));
        const own = message.instructions.filter((call) => `${message.accountKeys[call.programIdIndex]}` === manager);
        const sets = Object.assign({}, ...own.map(({ data }) => setsOf(Buffer.from(data))));
        made.set(index, { key: `${proposalAt(index)}`, message, sets, phase: "voting" });
      }
      const item = made.get(index)!;
      if (item.phase !== "voting" && item.phase !== "executable") continue;
      item.phase = PHASES[(await Proposal.fromAccountAddress(connection, proposalAt(index))).status.__kind]!;
    }
  }

  async function record(id: string) {
    const { slot, meta, transaction } = (await connection.getTransaction(id, { maxSupportedTransactionVersion: 0 }))!;
    const keys = transaction.message.staticAccountKeys.map(String);
    const seen: Transaction = { id, block: slot, sender: keys[0]!, sets: {}, executes: null, votes: [] };
    for (const instruction of transaction.message.compiledInstructions) {
      const [data, accounts] = [Buffer.from(instruction.data), instruction.accountKeyIndexes.map((i) => keys[i])];
      if (calls(data, "vault_transaction_execute")) seen.executes = accounts[1]!;
      for (const [name, kind] of Object.entries(VOTES)) {
        if (calls(data, name)) seen.votes.push(`${kind} ${accounts[2]} by ${accounts[1]}`);
      }
    }
    for (const { programIdIndex, data } of meta!.innerInstructions!.flatMap(({ instructions }) => instructions)) {
      if (keys[programIdIndex] === manager) Object.assign(seen.sets, setsOf(Buffer.from(base58.decode(data))));
    }
    history.push(seen);
  }

  function execute(index: number) {
    const { message } = made.get(index)!;
    const member = keypairOf(multisigSigners[2]);
    const instruction = squads.generated.createVaultTransactionExecuteInstruction({
      ...{ multisig: multisigPda, proposal: proposalAt(index), transaction: transactionAt(index) },
      member: member.publicKey,
      anchorRemainingAccounts: message.accountKeys.map((key: PublicKey, i: number) =>
        meta(`${key}`, { isWritable: squads.utils.isStaticWritableIndex(message, i) }),
      ),
    });
    return solana.send({ instructions: [instruction], signers: [member] });
  }

  const approved = (wanted: (sets: Partial<Settings>) => boolean) =>
    [...made].find(([, { phase, sets }]) => phase === "executable" && wanted(sets))?.[0];
  const armed = () => approved((sets) => sets.paused === true && Object.keys(sets).length === 1);
  const call = (name: string, args: Uint8Array, keys: AccountMeta[]) =>
    new TransactionInstruction({
      programId: new PublicKey(manager),
      keys,
      data: Buffer.concat([prefixOf(name), args]),
    });
  const [owner, writable] = [meta(vault, { isSigner: true }), { isWritable: true }];

  return {
    chain: solana.chain,
    history,
    async read() {
      for (const { signature, err } of (await connection.getSignaturesForAddress(multisigPda, { until })).reverse()) {
        if (!err) await record(signature);
        until = signature;
      }
      await readProposals();
      const accounts = await connection.getMultipleAccountsInfo([config, outbox, inbox].map((a) => new PublicKey(a)));
      return {
        paused: nttConfig.decode(accounts[0]!.data).paused,
        outbound: Number(outboxRateLimit.decode(accounts[1]!.data).limit / unit),
        inbound: Number(inboxRateLimit.decode(accounts[2]!.data).limit / unit),
      };
    },

    standingOf: async ({ progress: { tracking } }) =>
      tracking.index === undefined ? { key: null, phase: "unsent" } : { ...made.get(tracking.index)! },
    isArmed: async () => armed() !== undefined,
    hasStandingUnpause: async () => approved(({ paused }) => paused === false) !== undefined,

    change({ paused, outbound, inbound }) {
      const instructions = [];
      if (paused !== undefined)
        instructions.push(call("set_paused", Uint8Array.of(+paused), [owner, meta(config, writable)]));
      if (outbound !== undefined) {
        const args = codec(u64).encode(BigInt(outbound) * unit);
        instructions.push(call("set_outbound_limit", args, [meta(config), owner, meta(outbox, writable)]));
      }
      if (inbound !== undefined) {
        const args = setInboundLimitArgs.encode({ limit: BigInt(inbound) * unit, chainId: SEPOLIA });
        instructions.push(call("set_inbound_limit", args, [meta(config), owner, meta(inbox, writable)]));
      }
      return solana.execSquads(instructions);
    },
    execute: (leg) => execute(leg.progress.tracking.index!),
    sendArmedPause: () => execute(armed()!),
  };
}

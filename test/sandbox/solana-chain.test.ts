import {
  Keypair,
  PublicKey,
  SystemProgram,
  SYSVAR_CLOCK_PUBKEY,
  SYSVAR_RENT_PUBKEY,
  TransactionInstruction,
  TransactionMessage,
} from "@solana/web3.js";
import * as squads from "@sqds/multisig";
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { multisigSigners, pauseSender } from "@/sandbox/signers";
import { keypairOf, startSolanaChain } from "@/sandbox/solana";
import { anchorInstruction, deployerKey, pda, startSolanaNode, type SolanaNode } from "@/test/support/solana-node";

const LOADER = "BPFLoaderUpgradeab1e11111111111111111111111";
const SEPOLIA_SEED = Uint8Array.of(0x27, 0x12);
const sepolia = {
  chain: "Sepolia",
  manager: `0x${"11".repeat(20)}`,
  emitter: `0x${"22".repeat(20)}`,
  decimals: 18,
} as const;
const addressAt = (data: Buffer, offset: number) => new PublicKey(data.subarray(offset, offset + 32)).toBase58();
const multisigOf = ({ connection, chain }: SolanaNode) =>
  squads.accounts.Multisig.fromAccountAddress(connection, new PublicKey(chain.multisig));

describe("starting a Solana chain", () => {
  it.each([
    { version: "1.0.0", mode: "locking", decimals: 6, vaultIndex: 2 },
    { version: "2.0.0", mode: "burning", decimals: 8, timeLockSeconds: 3600 },
    { version: "3.0.0", mode: "burning", decimals: 9, transceiver: "standalone" },
  ] as const)("connects NTT $version and hands it to the vault", async (options) => {
    const node = await startSolanaNode(options);
    const { chain, data } = node;
    onTestFinished(chain.stop);
    const owner = async () => addressAt(await data(pda(chain.manager, "config")), 9);
    await chain.connect({ peers: [sepolia], outbound: 7n, inbound: 5n });
    expect(await owner()).toBe(deployerKey.publicKey.toBase58());
    await chain.handOver();

    const unit = 10n ** BigInt(options.decimals);
    expect(await owner()).toBe(
      squads.getVaultPda({ multisigPda: new PublicKey(chain.multisig), index: options.vaultIndex ?? 0 })[0].toBase58(),
    );
    expect((await data(pda(chain.manager, "outbox_rate_limit"))).readBigUInt64LE(8)).toBe(7n * unit);
    expect((await data(pda(chain.manager, "inbox_rate_limit", SEPOLIA_SEED))).readBigUInt64LE(9)).toBe(5n * unit);
    expect((await data(pda(chain.transceiver, "transceiver_peer", SEPOLIA_SEED))).toString("hex")).toMatch(
      /0{24}2{40}$/,
    );
    expect(chain.transceiver === chain.manager).toBe(options.transceiver !== "standalone");
    const minter = options.mode === "burning" ? pda(chain.manager, "token_authority") : deployerKey.publicKey;
    expect(addressAt(await data(chain.token), 4)).toBe(minter.toBase58());
    expect((await multisigOf(node)).timeLock).toBe(options.timeLockSeconds ?? 0);
  });

  it("names the missing file when the programs folder lacks one", async () => {
    vi.stubEnv("NTT_CONSOLE_SOLANA_PROGRAMS", import.meta.dirname);
    onTestFinished(() => void vi.unstubAllEnvs());
    await expect(startSolanaChain()).rejects.toThrow(/NTT_CONSOLE_SOLANA_PROGRAMS: .*core\.so does not exist/);
  });
});

describe("a chain owned by its vault", () => {
  let node: SolanaNode;
  let chain: SolanaNode["chain"];
  let vault: PublicKey;
  let multisigPda: PublicKey;
  const voters = multisigSigners.slice(0, 2).map(keypairOf);
  beforeAll(async () => {
    node = await startSolanaNode({ rentCollector: true });
    chain = node.chain;
    [vault, multisigPda] = [new PublicKey(chain.vault), new PublicKey(chain.multisig)];
    await chain.handOver();
    await chain.snapshot();
  });
  beforeEach(() => chain.revert());
  afterAll(() => chain.stop());

  const lastIndex = async () => BigInt(String((await multisigOf(node)).transactionIndex));

  it("has three voters, a sender that can only execute, and an execution in the vault's history", async () => {
    const { members, threshold } = await multisigOf(node);
    expect(threshold).toBe(2);
    expect(Object.fromEntries(members.map(({ key, permissions }) => [key, permissions.mask]))).toEqual({
      ...Object.fromEntries(multisigSigners.map(({ solana }) => [solana.address, 7])),
      [pauseSender.solana.address]: 4,
    });
    const { signature } = (await node.connection.getSignaturesForAddress(vault)).at(-1)!;
    const first = await node.connection.getTransaction(signature, { maxSupportedTransactionVersion: 0 });
    expect(first!.meta!.logMessages).toContain("Program log: Instruction: VaultTransactionExecute");
    expect(first!.meta!.innerInstructions).toMatchObject([{ index: 0, instructions: [{ stackHeight: 2 }] }]);
  });

  it("changes members, growing the account, and refuses a threshold that cannot be met", async () => {
    const newMember = { key: Keypair.generate().publicKey, permissions: { mask: 2 } };
    await chain.changeMultisig([
      { __kind: "AddMember", newMember },
      { __kind: "ChangeThreshold", newThreshold: 3 },
    ]);
    const multisig = await multisigOf(node);
    expect(multisig.members).toContainEqual(newMember);
    expect(String(multisig.staleTransactionIndex)).toBe(String(multisig.transactionIndex));
    expect(await node.data(multisigPda)).toHaveLength(594);
    await expect(chain.changeMultisig([{ __kind: "ChangeThreshold", newThreshold: 5 }])).rejects.toThrow(
      "InvalidThreshold",
    );
    await chain.changeMultisig([{ __kind: "RemoveMember", oldMember: newMember.key }]);
    expect((await multisigOf(node)).members).toHaveLength(4);
  });

  it("returns the rent of a finished config transaction to the collector", async () => {
    await chain.changeMultisig([{ __kind: "SetTimeLock", newTimeLock: 1 }]);
    const transactionIndex = await lastIndex();
    const closed = [
      squads.getTransactionPda({ multisigPda, index: transactionIndex })[0],
      squads.getProposalPda({ multisigPda, transactionIndex })[0],
    ];
    const balances = () => Promise.all([vault, ...closed].map((key) => node.connection.getBalance(key)));
    const total = (await balances()).reduce((sum, lamports) => sum + lamports);
    const close = squads.instructions.configTransactionAccountsClose({
      multisigPda,
      rentCollector: vault,
      transactionIndex,
    });
    await chain.send({ instructions: [close], signers: [deployerKey] });
    expect(await balances()).toEqual([total, 0, 0]);
  });

  it("executes a vault message that uses a lookup table", async () => {
    const table = await chain.writeLookupTable([SYSVAR_RENT_PUBKEY, pda(chain.manager, "config")]);
    const common = { multisigPda, transactionIndex: (await lastIndex()) + 1n, creator: voters[0].publicKey };
    const transactionMessage = new TransactionMessage({
      payerKey: vault,
      recentBlockhash: chain.vault,
      instructions: [node.setPaused(vault)],
    });
    await chain.send({
      instructions: [
        squads.instructions.vaultTransactionCreate({
          ...common,
          vaultIndex: 0,
          ephemeralSigners: 0,
          transactionMessage,
          addressLookupTableAccounts: [table],
        }),
        squads.instructions.proposalCreate(common),
        ...voters.map(({ publicKey }) => squads.instructions.proposalApprove({ ...common, member: publicKey })),
      ],
      signers: voters,
    });
    const sender = keypairOf(pauseSender);
    const execute = await squads.instructions.vaultTransactionExecute({
      ...common,
      connection: node.connection,
      member: sender.publicKey,
    });
    expect(execute.lookupTableAccounts).toHaveLength(1);
    await chain.send({ instructions: [execute.instruction], signers: [sender] });
    expect((await node.data(pda(chain.manager, "config")))[127]).toBe(1);
  });

  it("broadcasts with an ephemeral signer as the message", async () => {
    const [transactionPda] = squads.getTransactionPda({ multisigPda, index: (await lastIndex()) + 1n });
    const [message] = squads.getEphemeralSignerPda({ transactionPda, ephemeralSignerIndex: 0 });
    const core = [["Bridge"], ["fee_collector"], ["Sequence", new PublicKey(chain.emitter).toBytes()]].map((seeds) => [
      pda(chain.coreBridge, ...seeds),
      "w",
    ]);
    const keys = [[vault, "sw"], pda(chain.manager, "config"), chain.token, [message, "sw"], chain.emitter, ...core];
    const programs = [chain.coreBridge, SystemProgram.programId, SYSVAR_CLOCK_PUBKEY, SYSVAR_RENT_PUBKEY];
    await chain.execSquads([anchorInstruction(chain.manager, "broadcast_wormhole_id", [...keys, ...programs])], {
      ephemeralSigners: 1,
    });
    expect(addressAt(await node.data(message), 99)).toBe(chain.manager);
  });

  it("deploys a second transceiver that answers for itself", async () => {
    const transaction = await node.sign([anchorInstruction(await chain.deployProgram(), "transceiver_type")]);
    const { returnData } = (await node.connection.simulateTransaction(transaction)).value;
    expect(Buffer.from(returnData!.data[0], "base64").subarray(4).toString()).toBe("wormhole");
  });

  it("upgrades the manager from the vault's own buffer only", async () => {
    const programData = pda(LOADER, new PublicKey(chain.manager).toBytes());
    const loader = (kind: number, keys: unknown[]) =>
      new TransactionInstruction({ ...anchorInstruction(LOADER, "", keys), data: Buffer.of(kind, 0, 0, 0) });
    const buffer = await chain.writeBuffer(deployerKey.publicKey);
    const upgrade = loader(3, [
      [programData, "w"],
      [chain.manager, "w"],
      [buffer, "w"],
      [vault, "w"],
      SYSVAR_RENT_PUBKEY,
      SYSVAR_CLOCK_PUBKEY,
      [vault, "s"],
    ]);
    await expect(chain.execSquads([upgrade])).rejects.toThrow("Buffer and upgrade authority don't match");

    await chain.send({
      instructions: [loader(4, [[buffer, "w"], [deployerKey.publicKey, "s"], vault])],
      signers: [deployerKey],
    });
    const balances = () => Promise.all([vault, new PublicKey(buffer)].map((key) => node.connection.getBalance(key)));
    const [held, rent] = await balances();
    const { slot } = (await node.connection.getSignatureStatus(await chain.execSquads([upgrade]))).value!;
    expect((await node.data(programData)).readBigUInt64LE(4)).toBe(BigInt(slot));
    expect(await balances()).toEqual([held + rent, 0]);
    await chain.execSquads([node.setPaused(vault)]);
    expect((await node.data(pda(chain.manager, "config")))[127]).toBe(1);
  });
});

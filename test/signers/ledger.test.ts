import { base58, base64 } from "@scure/base";
import { ed25519 } from "@noble/curves/ed25519";
import { PublicKey, TransactionInstruction, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import { keccak256, parseTransaction, recoverTransactionAddress } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { describe, expect, it } from "vitest";
import { safeHashes, safeTypedDataJson } from "@/lib/owners/safe/hashes";
import { safePayload } from "@/lib/owners/safe/transaction";
import { evmKeys } from "@/lib/signers/evm/keys";
import { ledgerSigner } from "@/lib/signers/ledger";
import { ledgerAccount } from "@/lib/signers/ledger/ethereum";
import { solanaKeys } from "@/lib/signers/solana/keys";
import { multisigSigners } from "@/sandbox/signers";
import { FakeLedger } from "../support/ledger";

const [{ evm, solana }] = multisigSigners;
const PATH = "m/44'/60'/0'/0/0";
const keys = { [PATH]: evm.privateKey, "m/44'/501'/0'": solana.seed };
const message = "A sign-in message that takes several APDUs.\n".repeat(15);
const to = "0x00000000000000000000000000000000000000A1";
const payload = safePayload({
  controller: { address: to, version: "1.4.1", nonce: 4 },
  chainId: 84532,
  call: { to, value: 0n, data: "0x1234" },
});
const safeRequest = {
  type: "evm-sign",
  chainId: 84532,
  from: evm.address,
  typedData: safeTypedDataJson(payload),
} as const;
const onBase = { network: "Testnet", chain: "BaseSepolia" } as const;
const onSolana = { network: "Testnet", chain: "Solana" } as const;

const unsigned = new VersionedTransaction(
  new TransactionMessage({
    payerKey: new PublicKey(solana.address),
    recentBlockhash: base58.encode(new Uint8Array(32).fill(7)),
    instructions: [new TransactionInstruction({ programId: PublicKey.default, keys: [], data: Buffer.alloc(1000, 1) })],
  }).compileToV0Message(),
);
const solanaRequest = {
  type: "solana-send",
  from: solana.address,
  transaction: base64.encode(unsigned.serialize()),
} as const;

async function open(options: Partial<FakeLedger> = {}, path?: string) {
  const device = new FakeLedger({ keys, ...options });
  const told: string[] = [];
  const terminal = { connectTo: () => expect.unreachable(), tell: (line: string) => void told.push(line) };
  const signer = await ledgerSigner(device, { ...terminal, path, signers: async () => [evm.address, solana.address] });
  return { device, signer, told, terminal, address: (await signer.connect({ silent: true }))! };
}

describe("the Ethereum app", () => {
  it("signs a sign-in that the console accepts", async () => {
    const { signer, address, device } = await open();
    expect(await evmKeys.signedByKey({ address, message, ...(await signer.signMessage(address, message)) })).toBe(true);
    expect([address, device.screens]).toEqual([evm.address, [{ Message: message }]]);
  });

  it("signs a Safe transaction as the key itself would, showing the hashes that the terminal shows", async () => {
    const { signer, device, told } = await open();
    const { domainHash, messageHash, safeTxHash } = safeHashes(payload);
    expect(await signer.perform(safeRequest, onBase)).toBe(
      await privateKeyToAccount(evm.privateKey).sign({ hash: safeTxHash }),
    );
    expect(device.screens).toEqual([{ "Domain hash": domainHash, "Message hash": messageHash }]);
    expect(told.slice(-2)).toEqual([`  Domain hash   ${domainHash}`, `  Message hash  ${messageHash}`]);
  });

  it.each([
    ["legacy", { gasPrice: 7n }],
    ["EIP-1559", { maxFeePerGas: 7n, maxPriorityFeePerGas: 1n }],
  ])("signs a %s transaction for its own chain, wherever its parts divide", async (_name, fees) => {
    const { device, terminal } = await open();
    const account = ledgerAccount(device, { path: PATH, address: evm.address }, terminal);
    // Around the length at which a full first part would end just before the chain id.
    for (const length of [0, 196, 197, 198, 199, 200, 201, 202, 203, 204, 205, 206, 3000]) {
      const transaction = {
        chainId: 11155111,
        to,
        nonce: 1,
        gas: 90_000n,
        data: `0x${"ab".repeat(length)}`,
        ...fees,
      } as const;
      const signed: any = await account.signTransaction(transaction);
      expect(keccak256(signed)).toBe(keccak256(await privateKeyToAccount(evm.privateKey).signTransaction(transaction)));
      expect([
        parseTransaction(signed).chainId,
        await recoverTransactionAddress({ serializedTransaction: signed }),
      ]).toEqual([11155111, evm.address]);
    }
  });
});

describe("the Solana app", () => {
  it.each([false, true])("signs a sign-in that the console accepts (an old app: %s)", async (oldSolanaApp) => {
    const { signer, address, device } = await open({ app: "Solana", oldSolanaApp });
    expect(await solanaKeys.signedByKey({ address, message, ...(await signer.signMessage(address, message)) })).toBe(
      true,
    );
    expect([address, device.screens]).toEqual([solana.address, [{ Message: message }]]);
  });

  it("signs a transaction, showing the hash that the terminal shows", async () => {
    const { signer, device, told } = await open({ app: "Solana" });
    const signed = VersionedTransaction.deserialize(base64.decode(await signer.perform(solanaRequest, onSolana)));
    expect(ed25519.verify(signed.signatures[0]!, unsigned.message.serialize(), base58.decode(solana.address))).toBe(
      true,
    );
    expect(told.at(-1)).toBe(`  Message hash  ${device.screens[0]!["Message Hash"]}`);
  });
});

describe("choosing an account", () => {
  it.each([
    ["Ethereum", "m/44'/60'/3'/0/0", evm.privateKey, evm.address],
    ["Ethereum", "m/44'/60'/0'/0/2", evm.privateKey, evm.address],
    ["Solana", "m/44'/501'", solana.seed, solana.address],
    ["Solana", "m/44'/501'/1'/0'", solana.seed, solana.address],
  ])("finds a signer in the %s app at %s", async (app, path, secret, address) => {
    const { told } = await open({ app, keys: { [path]: secret } });
    expect(told).toEqual([`Using ${address}, at ${path} in the Ledger's ${app} app.`]);
  });

  it("takes the path that it is given, or else the first where no account is a signer", async () => {
    expect((await open({ keys: { "m/44'/60'/40'/0/0": evm.privateKey } }, "44h/60h/40h/0/0")).address).toBe(
      evm.address,
    );
    expect((await open({ app: "Solana" }, "44/501/0")).address).toBe(solana.address);
    expect((await open({ keys: {} })).told[0]).toContain(PATH);
  });

  it.each(["", "m", "m/44'/x", "m/44'/2147483648", "m/44'//0", "m/-1/0"])("refuses the path %j", (path) =>
    expect(open({}, path)).rejects.toThrow("is not a derivation path"),
  );
});

describe.each([
  ["Ethereum", safeRequest, onBase],
  ["Solana", solanaRequest, onSolana],
] as const)("errors from the %s app", (app, request, target) => {
  it.each([
    [{ locked: true }, "The Ledger is locked. Unlock it"],
    [{ app: "BOLOS" }, "has no app open. Open Ethereum or Solana"],
    [{ app: "Bitcoin" }, "has the Bitcoin app open"],
    [{ blindSigning: false }, "Turn on Blind signing"],
  ])("says before anything is approved that it is %j", (state, words) =>
    expect(open({ app, ...state })).rejects.toThrow(words),
  );

  it.each([
    [{ locked: true }, "The Ledger is locked"],
    [{ app: "BOLOS" }, "not in the app that it started in"],
    [{ app: app === "Solana" ? "Ethereum" : "Solana" }, /not in the app that it started in|not from/],
    [{ blindSigning: false }, "Turn on Blind signing"],
    [{ approves: () => false }, "You declined the request on the Ledger"],
    [{ unplugged: true }, "Plug it in again"],
    [{ keys: {} }, /signature is not from|status 0x6a81/],
  ])("says when it becomes %j, and signs once that is put right", async (state, words) => {
    const { device, signer } = await open({ app });
    const before = { ...device };
    Object.assign(device, state);
    await expect(signer.perform(request, target)).rejects.toThrow(words);
    Object.assign(device, before);
    expect(await signer.perform(request, target)).toBe(await (await open({ app })).signer.perform(request, target));
  });
});

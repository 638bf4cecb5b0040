import { base64 } from "@scure/base";
import { expect, it } from "vitest";
import { buildTransaction } from "@/lib/platforms/solana/tx/build";
import { solanaWallet } from "@/lib/signers/solana/browser-wallet";
import { multisigSigners } from "@/sandbox/signers";

const account = { address: "A", chains: ["solana:mainnet"] };

/** A Wallet Standard wallet that puts `prefix` before each message, and remembers each transaction's input. */
function standardWallet(prefix: number[] = []) {
  const asked: object[] = [];
  const features = {
    "standard:connect": {},
    "solana:signMessage": {
      signMessage: async ({ message }: any) => [{ signature: [1], signedMessage: [...prefix, ...message] }],
    },
    "solana:signTransaction": {
      signTransaction: async (input: any) => (asked.push(input), [{ signedTransaction: input.transaction }]),
    },
  };
  return { asked, wallet: solanaWallet({ chains: account.chains, accounts: [account], features } as any)! };
}

it("hands on what the wallet signed, where that is not the text", async () => {
  expect(await standardWallet().wallet.signMessage("A", "a")).toEqual({ signature: "0x01" });
  const wrapped = await standardWallet([0xff]).wallet.signMessage("A", "a");
  expect(wrapped).toEqual({ signature: "0x01", signedMessage: "0xff61" });
});

it("never tells a wallet that another chain's transaction is for Solana", async () => {
  const { asked, wallet } = standardWallet();
  const transaction = base64.encode(
    buildTransaction({ payer: multisigSigners[0].solana.address, calls: [] }).serialize(),
  );
  const request = { type: "solana-send", from: "A", transaction } as const;
  await wallet.perform(request, { network: "Mainnet", chain: "Solana" });
  await wallet.perform(request, { network: "Mainnet", chain: "Fogo" });
  expect(asked.map(({ chain }: any) => chain)).toEqual(["solana:mainnet", undefined]);
});

import { Keypair, PublicKey, SystemProgram } from "@solana/web3.js";
import { z } from "zod";
import type { Outcome } from "@/sandbox/solana/engine";
import { transactionErrorText } from "@/sandbox/solana/error-text";
import { signatureOf } from "@/sandbox/solana/ledger";
import { send } from "@/sandbox/solana/send";
import { hasValidSignatures, loadTransaction, type LoadedTransaction } from "@/sandbox/solana/transaction";
import { accountJson } from "./account-methods";
import { innerInstructionsJson, returnDataJson } from "./history-methods";
import { addressParam, config, countParam, decodeBytes, INVALID_PARAMS, method, RpcError, withContext } from "./method";

const FAUCET_RESERVE = 1_000_000_000n;
const encoding = z.enum(["base58", "base64"]).optional();
const flag = z.boolean().optional();

function requireSignatures(transaction: LoadedTransaction): void {
  if (!hasValidSignatures(transaction)) throw new RpcError(-32003, "Transaction signature verification failure");
}

function simulationJson({ err, logs, unitsConsumed, returnData }: Outcome): object {
  const absent = { accounts: null, innerInstructions: null, replacementBlockhash: null };
  return { ...absent, err, logs, unitsConsumed, returnData: returnDataJson(returnData) };
}

export const sendMethods = {
  simulateTransaction: method(
    z.tuple([
      z.string(),
      config({
        encoding,
        sigVerify: flag,
        replaceRecentBlockhash: flag,
        innerInstructions: flag,
        accounts: z.object({ addresses: z.array(addressParam), encoding: z.literal("base64").optional() }).nullish(),
      }),
    ]),
    (ledger, [text, given]) => {
      const { encoding, sigVerify, replaceRecentBlockhash, innerInstructions, accounts } = given ?? {};
      if (sigVerify && replaceRecentBlockhash) {
        throw new RpcError(INVALID_PARAMS, "sigVerify may not be used with replaceRecentBlockhash");
      }
      const transaction = loadTransaction(ledger.accounts, decodeBytes(text, encoding));
      if (sigVerify) requireSignatures(transaction);
      if (accounts && accounts.addresses.length > transaction.keys.length) {
        throw new RpcError(INVALID_PARAMS, `Too many accounts provided; max ${transaction.keys.length}`);
      }
      const outcome = ledger.simulate(transaction, { anyBlockhash: replaceRecentBlockhash });
      const after = accounts?.addresses.map((address) =>
        outcome.err
          ? null
          : accountJson(outcome.written.get(address) ?? ledger.accounts.get(address), { encoding: "base64" }),
      );
      return withContext(ledger, {
        ...simulationJson(outcome),
        fee: transaction.fee,
        accounts: after ?? null,
        innerInstructions: innerInstructions ? innerInstructionsJson(outcome.innerInstructions) : null,
        replacementBlockhash: replaceRecentBlockhash ? ledger.clock.latestBlockhash() : null,
      });
    },
  ),

  sendTransaction: method(
    z.tuple([z.string(), config({ encoding, skipPreflight: flag })]),
    (ledger, [text, options]) => {
      const transaction = loadTransaction(ledger.accounts, decodeBytes(text, options?.encoding));
      if (!options?.skipPreflight) {
        requireSignatures(transaction);
        const outcome = ledger.simulate(transaction);
        if (outcome.err) {
          const message = `Transaction simulation failed: ${transactionErrorText(outcome.err)}`;
          throw new RpcError(-32002, message, simulationJson(outcome));
        }
      }
      // Without preflight a node answers with the signature, even for a transaction that will never land.
      if (!options?.skipPreflight || hasValidSignatures(transaction)) ledger.land(transaction);
      return signatureOf(transaction);
    },
  ),

  requestAirdrop: method(z.tuple([addressParam, countParam, config({})]), (ledger, [address, lamports]) => {
    const faucet = Keypair.generate();
    ledger.credit(faucet.publicKey.toBase58(), BigInt(lamports) + FAUCET_RESERVE);
    const transfer = SystemProgram.transfer({
      fromPubkey: faucet.publicKey,
      toPubkey: new PublicKey(address),
      lamports,
    });
    return send(ledger, { instructions: [transfer], signers: [faucet] });
  }),
};

import { sha256 } from "@noble/hashes/sha2";
import { Keypair } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import { conflict } from "@/lib/ntt/problem";
import { pda } from "@/lib/platforms/solana/addresses";
import { readerOf } from "@/lib/platforms/solana/bytes";
import { getAccounts, signaturesFor } from "@/lib/platforms/solana/client";
import { executedTransaction, isUnread } from "@/lib/platforms/solana/history/executed";
import { CLOCK_SYSVAR } from "@/lib/platforms/solana/program-ids";
import { clockTime } from "@/lib/platforms/solana/read/native-accounts";
import * as core from "@/lib/platforms/solana/transfers/core-calls";
import { checkGuardians, heldBy } from "@/lib/platforms/solana/transfers/next-step";
import { callsOf } from "@/lib/platforms/solana/tx/calls";
import { solanaRequest } from "@/lib/platforms/solana/tx/request";
import { optional, type Connection } from "@/lib/rpc/connection";
import type { Progress } from "../progress";
import { parseMessage } from "./message";
import { coreOf, type Runner, type Signed } from "./runner";
import { governanceCall, replayAccount } from "./solana-calls";

const MOST_SEARCHED = 10;

/** Where the posting of a VAA stands. The key of its signature set has no power, and is the same at each step. */
async function look(connection: Connection, { hex, vaa }: Signed, payer: Address) {
  const key = Keypair.fromSeed(sha256(`ntt-console governance signature set:${payer}:${hex}`));
  const posting = { core: coreOf(connection), payer, vaa, signatureSet: key.publicKey.toBase58() };
  const addresses = [core.postedVaaAccount(posting), posting.signatureSet, core.guardianSetAccount(posting)[0]];
  const [clock, posted, collected, guardians] = (await getAccounts(connection, [CLOCK_SYSVAR, ...addresses])).accounts;
  const isPosted = posted?.owner === posting.core;
  if (!isPosted) checkGuardians(posting, guardians, clock ? clockTime(clock) : 0);
  return { key, posting, steps: isPosted ? [] : core.postingSteps(posting, false, heldBy(collected, posting, false)) };
}

/** Anyone can name the replay account in a transaction, so it must be the one that had the program create it. */
async function executionOf(
  connection: Connection,
  { program, replay, sent }: { program: Address; replay: Address; sent: string[] },
): Promise<Progress["transaction"]> {
  const history = (await optional(signaturesFor(connection, replay, { limit: MOST_SEARCHED }))) ?? [];
  for (const id of new Set([...sent.toReversed(), ...history.map(({ signature }) => signature)])) {
    const found = await executedTransaction(connection, id);
    if (isUnread(found) || found.err !== null) continue;
    const call = callsOf(found.message, found.loaded).find(
      (each) => each.program === program && each.accounts[4]?.address === replay,
    );
    if (call) return { id, sender: call.accounts[0]?.address ?? null };
  }
  return null;
}

export const solanaRunner: Runner = {
  async guardianSet(connection) {
    const [bridge] = (await getAccounts(connection, [pda.bridge(coreOf(connection))])).accounts;
    if (!bridge) throw conflict(`${coreOf(connection)} is not the Wormhole core of ${connection.chain}.`);
    return readerOf(bridge.data).uint(4);
  },

  async verify(connection, signed) {
    await look(connection, signed, signed.payload.address);
  },

  async use(connection, { vaa }, sent) {
    const program = parseMessage(vaa.payload).contract;
    const replay = replayAccount(program, vaa);
    const [account] = (await getAccounts(connection, [replay])).accounts;
    return account?.owner === program
      ? { transaction: await executionOf(connection, { program, replay, sent }) }
      : null;
  },

  async request(connection, signed, payer) {
    const { key, posting, steps } = await look(connection, signed, payer);
    const { signatureSet } = posting;
    const [calls = [governanceCall(posting)]] = steps;
    const creates = calls.some(({ accounts }) => accounts.some((meta) => meta.signer && meta.address === signatureSet));
    const request = await solanaRequest(connection, { payer, calls, cosigners: creates ? [key] : [] });
    return { ...request, vaa: signed.hex, signatureSet, remaining: steps.length };
  },
};

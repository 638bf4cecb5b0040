import { ComputeBudgetProgram, Keypair } from "@solana/web3.js";
import type { Address, Hex } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import { fromHex } from "@/lib/platforms/solana/bytes";
import * as calls from "@/lib/platforms/solana/transfers/calls";
import { postingSteps } from "@/lib/platforms/solana/transfers/core-calls";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { sandboxSigner } from "../signers";
import { derive } from "./accounts";
import type { SolanaSandboxChain } from "./index";
import { CORE_PROGRAM } from "./programs";
import { keypairOf } from "./send";

/** An account of its own, so that a delivery changes no balance that a test watches. */
const relayer = sandboxSigner("Relayer");

/** The console's check of signatures expects to follow these two. */
export const COMPUTE_BUDGET = [
  ComputeBudgetProgram.setComputeUnitLimit({ units: 1_000_000 }),
  ComputeBudgetProgram.setComputeUnitPrice({ microLamports: 0 }),
];

/** What the console's builders of transfer calls need to know of a sandbox manager. */
export function callContextOf(
  { manager, version, mode, token }: Pick<ChainContext, "manager" | "version" | "mode" | "token">,
  payer: Address,
): calls.CallContext {
  return {
    ...{ network: "Testnet", chain: "Solana", manager, version, mode, token, payer },
    ...{ peers: {}, transceivers: [], tokenProgram: null, minter: null, core: CORE_PROGRAM },
  };
}

/**
 * Delivers a signed transfer as a relayer would: posts it, then receives, redeems and releases it in one transaction,
 * whose signature it gives. A transfer over the limit, or short of votes, stays in its inbox item.
 */
export async function deliverVaa(
  solana: SolanaSandboxChain,
  signed: Hex,
  { transceiver = solana.transceiver }: { transceiver?: Address } = {},
): Promise<{ signature: string; inboxItem: Address }> {
  const vaa = parseVaa(signed);
  const [payer, signatureSet] = [keypairOf(relayer), Keypair.generate()];
  const context = callContextOf(solana, relayer.solana.address);
  const posting = { core: CORE_PROGRAM, payer: context.payer, vaa, signatureSet: signatureSet.publicKey.toBase58() };
  const send = (step: SolanaCall[]): Promise<string> => {
    const cosigned = step.some(({ accounts }) => accounts.some((it) => it.signer && it.address !== context.payer));
    const instructions = [...COMPUTE_BUDGET, ...step.map(toInstruction)];
    return solana.send({ instructions, signers: cosigned ? [payer, signatureSet] : [payer] });
  };

  await solana.fund(context.payer);
  for (const step of postingSteps(posting, false)) await send(step);
  const { digest, recipient } = vaa.message;
  const inboxItem = derive(solana.manager, "inbox_item", fromHex(digest)).address;
  const signature = await send([
    ...calls.receiveMessage(context, { transceiver, shim: false }, posting),
    calls.redeem(context, transceiver, vaa),
    calls.createTokenAccount(context, recipient),
    calls.releaseInbound(context, { key: inboxItem, recipient, insist: false }),
  ]);
  return { signature, inboxItem };
}

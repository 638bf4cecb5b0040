import { randomUUID } from "node:crypto";
import { toUniversal, type Hex } from "@/lib/ntt/address";
import { releaseOutbound } from "@/lib/platforms/solana/transfers/calls";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import type { Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { signPublished } from "@/sandbox/evm/guardian";
import { forgeVaa, type Forgery } from "@/sandbox/forge";
import { multisigSigners } from "@/sandbox/signers";
import { keypairOf, type SolanaSandboxChain } from "@/sandbox/solana";
import { callContextOf, deliverVaa } from "@/sandbox/solana/deliver";
import { seedOutboxItem } from "@/sandbox/solana/transfer-items";
import type { SandboxChain } from "@/sandbox/types";

export const holder = multisigSigners[2];

const isSolana = (chain: SandboxChain): chain is SolanaSandboxChain => chain.chain === "Solana";
export const units = ({ decimals }: SandboxChain, whole: bigint) => whole * 10n ** BigInt(decimals);

/** An outbox item that nothing has sent yet, and the message that it stands for. */
export async function queueOnSolana(from: SolanaSandboxChain, to: SandboxChain, whole: bigint) {
  const decimals = Math.min(8, to.decimals);
  const parties = { sender: holder.solana.address, recipient: holder.evm.address };
  const amount = { units: whole * 10n ** BigInt(decimals), decimals };
  const item = await seedOutboxItem(from, { label: randomUUID(), amount, to, ...parties, releaseAt: 0 });
  return { item, message: { from, to, whole, messageId: toUniversal(item), ...parties } };
}

/** Sends tokens honestly, and gives the VAA. */
export async function send(from: SandboxChain, to: SandboxChain, whole: bigint): Promise<Hex> {
  if (!isSolana(from)) {
    const evm = from as EvmSandboxChain;
    return (
      await signPublished(evm, await evm.transfer({ from: holder, amount: units(from, whole), to: to.chain }))
    )[0]!;
  }
  const { item, message } = await queueOnSolana(from, to, whole);
  const call = releaseOutbound(
    callContextOf(from, holder.solana.address),
    { transceiver: from.transceiver, shim: false },
    item,
  );
  await from.send({ instructions: [toInstruction(call)], signers: [keypairOf(holder)] });
  return forgeVaa(message);
}

/** Gives the transaction. */
export async function deliver(to: SandboxChain, vaa: Hex): Promise<string> {
  if (isSolana(to)) return (await deliverVaa(to, vaa)).signature;
  return (await (to as EvmSandboxChain).redeem(vaa)).transactionHash;
}

export const carry = async (from: SandboxChain, to: SandboxChain, whole: bigint) =>
  deliver(to, await send(from, to, whole));

export const forge = async (forgery: Forgery) => deliver(forgery.to, await forgeVaa(forgery));

/** Returning to a snapshot sets anvil's clock back too. */
export const setClocks = ({ evm }: Pick<Sandbox, "evm">) =>
  Promise.all(
    evm.map(({ client }) =>
      client.request({ method: "evm_setTime" as any, params: [Math.floor(Date.now() / 1000)] as any }),
    ),
  );

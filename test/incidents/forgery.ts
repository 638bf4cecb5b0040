import { platformOf, type Chain } from "@/lib/ntt/chains";
import { arrivalId, arrivalKey } from "@/lib/ntt/transfers/transfer";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import type { Trip } from "@/lib/ntt/tripwire/trip";
import type { Sandbox } from "@/sandbox";
import { forgeVaa } from "@/sandbox/forge";
import { sandboxSigner } from "@/sandbox/signers";
import { deliverVaa } from "@/sandbox/solana/deliver";

export const thief = sandboxSigner("Thief");

/** Has the sandbox's guardian sign a transfer that Sepolia never sent, delivers it, and gives the trip that it deserves. */
export async function forge(sandbox: Sandbox, to: Chain, whole: bigint) {
  const [source, target] = [sandbox.evm[0]!, sandbox.chains.find(({ chain }) => chain === to)!];
  const recipient = thief[platformOf(to)!].address;
  const vaa = await forgeVaa({ from: source, to: target, whole, recipient });
  const receipt = await sandbox.evm.find(({ chain }) => chain === to)?.redeem(vaa);
  const transactionId = receipt?.transactionHash ?? (await deliverVaa(sandbox.solana!, vaa)).signature;
  const transfer = arrivalId({ chain: to, key: arrivalKey(parseVaa(vaa).message) });
  const trip: Trip = {
    ...{ key: `unbacked ${transfer}`, rule: "unbacked-delivery", chain: to, from: source.chain, transfer },
    message: `${to} accepted a transfer that ${source.chain} never sent.`,
    ...{ block: Number(receipt?.blockNumber ?? 1), blockTime: new Date(Date.now() - 1000).toISOString() },
    ...{ transactionId, amount: `${whole}`, recipient, at: new Date().toISOString(), pauses: false },
  };
  return { trip, vaa };
}

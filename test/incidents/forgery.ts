import { serializeLayout } from "@wormhole-foundation/sdk-base";
import { UniversalAddress } from "@wormhole-foundation/sdk-definitions";
import {
  nativeTokenTransferLayout,
  nttManagerMessageLayout,
  wormholeTransceiverMessageLayout,
} from "@wormhole-foundation/sdk-definitions-ntt";
import { bytesToHex, hexToBytes, numberToHex } from "viem";
import { toUniversal } from "@/lib/ntt/address";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import { arrivalId, arrivalKey } from "@/lib/ntt/transfers/transfer";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import type { Trip } from "@/lib/ntt/tripwire/trip";
import type { Sandbox } from "@/sandbox";
import { signMessage } from "@/sandbox/evm/guardian";
import { sandboxSigner } from "@/sandbox/signers";
import { deliverVaa } from "@/sandbox/solana/deliver";

export const thief = sandboxSigner("Thief");
let sequence = 1_000n;

/** Has the sandbox's guardian sign a transfer that Sepolia never sent, delivers it, and gives the trip that it deserves. */
export async function forge(sandbox: Sandbox, to: Chain, whole: bigint) {
  const [source, target] = [sandbox.evm[0]!, sandbox.chains.find(({ chain }) => chain === to)!];
  const recipient = thief[platformOf(to)!].address;
  const wide = (address: string) => new UniversalAddress(toUniversal(address));
  const decimals = Math.min(8, target.decimals);
  const payload = serializeLayout(
    wormholeTransceiverMessageLayout(nttManagerMessageLayout(nativeTokenTransferLayout)),
    {
      ...{ sourceNttManager: wide(source.manager), recipientNttManager: wide(target.manager) },
      nttManagerPayload: {
        id: hexToBytes(numberToHex(++sequence, { size: 32 })),
        sender: wide(thief.evm.address),
        payload: {
          trimmedAmount: { amount: whole * 10n ** BigInt(decimals), decimals },
          ...{ sourceToken: wide(source.token), recipientAddress: wide(recipient) },
          ...{ recipientChain: to, additionalPayload: new Uint8Array() },
        },
      },
      transceiverPayload: new Uint8Array(),
    },
  );
  const vaa = await signMessage({
    ...{ timestamp: 1_700_000_000, nonce: 0, sequence, consistencyLevel: 202, payload: bytesToHex(payload) },
    ...{ emitterChain: source.chain, emitter: toUniversal(source.emitter) },
  });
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

import { serializeLayout } from "@wormhole-foundation/sdk-base";
import { UniversalAddress } from "@wormhole-foundation/sdk-definitions";
import {
  nativeTokenTransferLayout,
  nttManagerMessageLayout,
  wormholeTransceiverMessageLayout,
} from "@wormhole-foundation/sdk-definitions-ntt";
import { bytesToHex, concat, encodePacked, hexToBytes, keccak256, numberToHex } from "viem";
import { sign } from "viem/accounts";
import { toUniversal, type Hex } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { sandboxSigner } from "@/sandbox/signers";
import type { SandboxPeer } from "@/sandbox/types";

/** A guardian set of Mainnet's size. */
export const guardians = Array.from({ length: 19 }, (_, i) => sandboxSigner(`Guardian ${i}`).evm);

/** An EVM peer that exists only in what it is said to have sent. */
export const remote = {
  chain: "Sepolia",
  manager: sandboxSigner("Remote manager").evm.address,
  emitter: sandboxSigner("Remote transceiver").evm.address,
  decimals: 18,
} satisfies SandboxPeer;

export const recipient = sandboxSigner("Recipient").solana.address;

/** A transfer from `remote` to a Solana manager, in the official layouts, signed by the last `signers` guardians. */
export async function transferVaa(
  manager: string,
  { whole = 5n, sequence = 1n, signers = 13, extra = new Uint8Array(), from = remote, to = "Solana" as Chain } = {},
): Promise<Hex> {
  const wide = (address: string) => new UniversalAddress(toUniversal(address));
  const payload = serializeLayout(
    wormholeTransceiverMessageLayout(nttManagerMessageLayout(nativeTokenTransferLayout)),
    {
      sourceNttManager: wide(from.manager),
      recipientNttManager: wide(manager),
      nttManagerPayload: {
        id: hexToBytes(numberToHex(sequence, { size: 32 })),
        sender: wide(guardians[0]!.address),
        payload: {
          trimmedAmount: { amount: whole * 10n ** 8n, decimals: 8 },
          ...{ sourceToken: wide(guardians[1]!.address), recipientAddress: wide(recipient) },
          ...{ recipientChain: to, additionalPayload: extra },
        },
      },
      transceiverPayload: new Uint8Array(),
    },
  );
  const body = encodePacked(
    ["uint32", "uint32", "uint16", "bytes32", "uint64", "uint8", "bytes"],
    [1_700_000_000, 7, 10002, toUniversal(from.emitter), sequence, 202, bytesToHex(payload)],
  );
  const signatures = guardians.slice(-signers).map(async (guardian) => {
    const { r, s, yParity } = await sign({ hash: keccak256(keccak256(body)), privateKey: guardian.privateKey });
    return encodePacked(["uint8", "bytes32", "bytes32", "uint8"], [guardians.indexOf(guardian), r, s, yParity!]);
  });
  return concat([
    encodePacked(["uint8", "uint32", "uint8"], [1, 0, signers]),
    ...(await Promise.all(signatures)),
    body,
  ]);
}

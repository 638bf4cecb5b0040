import { keccak_256 } from "@noble/hashes/sha3";
import { concatBytes } from "@noble/hashes/utils";
import { deserializeLayout, serializeLayout } from "@wormhole-foundation/sdk-base";
import { fromUniversal, type Address, type Hex, type UniversalAddress } from "../address";
import type { Amount } from "../amount";
import { chainIdBytes, chainOfId, wormholeChainId, type PeerChain } from "../chains";
import { fromHex, toHex } from "../hex";

const word = { binary: "bytes", size: 32, custom: { to: toHex, from: fromHex } } as const;
const sized = { binary: "bytes", lengthSize: 2 } as const;
const prefix = (hex: Hex) => ({ name: "prefix", binary: "bytes", custom: fromHex(hex), omit: true }) as const;

const wormholeEnvelope = [
  prefix("0x9945ff10"),
  { name: "sourceManager", ...word },
  { name: "destinationManager", ...word },
  { name: "message", ...sized },
  { name: "transceiverPayload", ...sized },
] as const;

const managerMessage = [
  { name: "messageId", ...word },
  { name: "sender", ...word },
  { name: "payload", ...sized },
] as const;

const tokenTransfer = [
  prefix("0x994e5454"),
  { name: "decimals", binary: "uint", size: 1 },
  { name: "units", binary: "uint", size: 8 },
  { name: "sourceToken", ...word },
  { name: "recipient", ...word },
  { name: "to", binary: "uint", size: 2 },
] as const;

/** An NTT transfer as it crosses chains. Addresses are spelled as their own chain spells them. */
export interface TransferMessage {
  sourceManager: UniversalAddress;
  destinationManager: UniversalAddress;
  messageId: Hex;
  /** What the receiving manager knows the message by. */
  digest: Hex;
  sender: Address;
  amount: Amount;
  to: PeerChain;
  recipient: Address;
}

function hashMessage(from: PeerChain, message: Uint8Array): Hex {
  return toHex(keccak_256(concatBytes(chainIdBytes(from), message)));
}

/** Reads what a Wormhole transceiver published. Null for anything but a transfer, such as a peer's registration. */
export function parseTransferMessage(from: PeerChain, published: Uint8Array): TransferMessage | null {
  try {
    const { sourceManager, destinationManager, message } = deserializeLayout(wormholeEnvelope, published);
    const { messageId, sender, payload } = deserializeLayout(managerMessage, message);
    // A custom manager may append a payload of its own.
    const [{ units, decimals, recipient, to: id }] = deserializeLayout(tokenTransfer, payload, false);
    const to = chainOfId(id);
    return {
      sourceManager,
      destinationManager,
      messageId,
      digest: hashMessage(from, message),
      sender: fromUniversal(from, sender),
      amount: { units, decimals },
      to,
      recipient: fromUniversal(to, recipient),
    };
  } catch {
    return null;
  }
}

interface MessageFields extends Pick<TransferMessage, "messageId" | "amount" | "to"> {
  sender: UniversalAddress;
  sourceToken: UniversalAddress;
  recipient: UniversalAddress;
}

/** The digest of the message that a standard manager sends for these fields. */
export function digestOf(from: PeerChain, { messageId, sender, amount, to, ...rest }: MessageFields): Hex {
  const payload = serializeLayout(tokenTransfer, { ...rest, ...amount, to: wormholeChainId(to) });
  return hashMessage(from, serializeLayout(managerMessage, { messageId, sender, payload }));
}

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

function standardMessage({ messageId, sender, amount, to, ...rest }: MessageFields): Uint8Array {
  const payload = serializeLayout(tokenTransfer, { ...rest, ...amount, to: wormholeChainId(to) });
  return serializeLayout(managerMessage, { messageId, sender, payload });
}

/** The digest of the message that a standard manager sends for these fields. */
export const digestOf = (from: PeerChain, fields: MessageFields): Hex => hashMessage(from, standardMessage(fields));

/** What a Wormhole transceiver publishes for these fields. */
export function publishedBytes(
  fields: MessageFields & Pick<TransferMessage, "sourceManager" | "destinationManager">,
): Uint8Array {
  const message = standardMessage(fields);
  return serializeLayout(wormholeEnvelope, { ...fields, message, transceiverPayload: new Uint8Array() });
}

/** A transfer that was found among other bytes. */
export interface FoundMessage extends Pick<TransferMessage, "messageId" | "digest" | "amount" | "recipient"> {
  from: PeerChain;
  /** The digest that it would have with no custom payload. */
  standardDigest: Hex;
  /** Null outside a Wormhole transceiver's envelope. */
  sourceManager: UniversalAddress | null;
}

const MOST_CANDIDATES = 64;
const TRANSFER_PREFIX = tokenTransfer[0].custom;

/** How far before its payload a message's id stands: packed, and as an ABI struct. The payload's length ends both. */
const ID_OFFSETS = [66, 128];
/** From the start of a Wormhole envelope to the message in it. */
const ENVELOPE_BYTES = 70;

function readCandidate(data: Uint8Array, { at, start }: { at: number; start: number }) {
  try {
    const length = ((data[at - 2] ?? 0) << 8) | (data[at - 1] ?? 0);
    const payload = data.subarray(at, at + length);
    const [{ units, decimals, to, ...words }] = deserializeLayout(tokenTransfer, payload, false);
    const wordAt = (offset: number): Hex => toHex(data.subarray(offset, offset + 32));
    const head = { messageId: wordAt(start), sender: wordAt(start + 32) };
    const envelope = start - ENVELOPE_BYTES;
    const isWrapped = envelope >= 0 && wormholeEnvelope[0].custom.every((byte, i) => data[envelope + i] === byte);
    return {
      fields: { ...head, ...words, amount: { units, decimals }, to: chainOfId(to) },
      bytes: serializeLayout(managerMessage, { ...head, payload }),
      sourceManager: isWrapped ? wordAt(envelope + 4) : null,
    };
  } catch {
    return [];
  }
}

/**
 * Every transfer that some bytes may hold, whatever wraps it, as if it came from each of these chains. The bytes are not
 * trusted: a caller picks by a digest that a manager has stored.
 */
export function messagesIn(data: Uint8Array, sources: readonly PeerChain[]): FoundMessage[] {
  const places: { at: number; start: number }[] = [];
  for (let at = 0; at < data.length && places.length < MOST_CANDIDATES * ID_OFFSETS.length; at++) {
    if (!TRANSFER_PREFIX.every((byte, i) => data[at + i] === byte)) continue;
    places.push(...ID_OFFSETS.filter((offset) => offset <= at).map((offset) => ({ at, start: at - offset })));
  }
  return places
    .flatMap((place) => readCandidate(data, place))
    .flatMap(({ fields, bytes, sourceManager }) => {
      const { messageId, amount, recipient, to } = fields;
      const common = { messageId, amount, recipient: fromUniversal(to, recipient), sourceManager };
      return sources.map((from) => ({
        ...{ ...common, from },
        digest: hashMessage(from, bytes),
        standardDigest: digestOf(from, fields),
      }));
    });
}

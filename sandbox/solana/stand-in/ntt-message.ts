import { keccak_256 } from "@noble/hashes/sha3";
import { bytes32, codec, pubkey, u8 } from "@/sandbox/solana/layout-items";
import { chainSeed, type transceiverMessage } from "@/sandbox/solana/ntt-layouts";

// A transfer as it crosses chains, where numbers are big-endian. The programs drop any additional payload.

const prefix = (hex: string) =>
  ({ name: "prefix", binary: "bytes", custom: Uint8Array.from(Buffer.from(hex, "hex")), omit: true }) as const;
const sized = { binary: "bytes", lengthSize: 2 } as const;

const transfer = codec([
  prefix("994e5454"),
  { name: "decimals", ...u8 },
  { name: "amount", binary: "uint", size: 8 },
  { name: "sourceToken", ...bytes32 },
  { name: "recipient", ...bytes32 },
  { name: "toChain", binary: "uint", size: 2 },
]);

const managerMessage = codec([
  { name: "id", ...bytes32 },
  { name: "sender", ...bytes32 },
  { name: "transfer", ...sized },
]);

const wormholePayload = codec([
  prefix("9945ff10"),
  { name: "sourceManager", ...bytes32 },
  { name: "recipientManager", ...pubkey },
  { name: "message", ...sized },
  { name: "transceiverPayload", ...sized },
]);

type Received = ReturnType<typeof transceiverMessage.decode>;
type Message = Omit<Received, "fromChain">;

const managerBytes = (message: Message): Uint8Array =>
  managerMessage.encode({ ...message, transfer: transfer.encode(message) });

export const wireMessage = {
  encode: (message: Message): Uint8Array =>
    wormholePayload.encode({ ...message, message: managerBytes(message), transceiverPayload: new Uint8Array() }),
  decode(payload: Uint8Array): Message {
    const outer = wormholePayload.decode(payload);
    const inner = managerMessage.decode(outer.message);
    return { ...outer, ...inner, ...transfer.decode(inner.transfer) };
  },
};

/** What transceivers vote on, and the seed of the inbox item. */
export const digestOf = (message: Received): Uint8Array =>
  keccak_256(Buffer.concat([chainSeed(message.fromChain), managerBytes(message)]));

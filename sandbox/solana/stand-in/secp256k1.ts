import { keccak_256 } from "@noble/hashes/sha3";
import { toHex } from "@/lib/ntt/hex";
import { signerOf } from "@/lib/ntt/transfers/signer-of";
import { codec, u16, u8 } from "@/sandbox/solana/layout-items";
import { decodeOr, Failure, type Call } from "./call";

const INVALID_SIGNATURE = { Custom: 2 };
const INVALID_DATA_OFFSETS = { Custom: 3 };
const INVALID_DATA_SIZE = { Custom: 4 };

const offsets = codec({
  binary: "array",
  lengthSize: 1,
  layout: [
    { name: "signatureAt", ...u16 },
    { name: "signatureIn", ...u8 },
    { name: "signerAt", ...u16 },
    { name: "signerIn", ...u8 },
    { name: "messageAt", ...u16 },
    { name: "messageSize", ...u16 },
    { name: "messageIn", ...u8 },
  ],
});

type Check = Record<"signature" | "signer" | "message", Uint8Array>;

/** What an instruction asks to have checked. Each part may lie in any instruction of the transaction. */
export function checksIn(data: Uint8Array, { instructions }: Call): Check[] {
  const part = (index: number, at: number, size: number): Uint8Array => {
    const bytes = instructions[index]?.data.subarray(at, at + size);
    if (bytes?.length !== size) throw new Failure(INVALID_DATA_OFFSETS);
    return bytes;
  };
  return decodeOr(offsets, data, new Failure(INVALID_DATA_SIZE)).map((entry) => ({
    signature: part(entry.signatureIn, entry.signatureAt, 65),
    signer: part(entry.signerIn, entry.signerAt, 20),
    message: part(entry.messageIn, entry.messageAt, entry.messageSize),
  }));
}

/** The runtime's own check of EVM signatures. */
export function secp256k1Program(call: Call): void {
  for (const { signature, signer, message } of checksIn(call.data, call)) {
    if (signerOf(keccak_256(message), signature)?.toLowerCase() !== toHex(signer)) throw new Failure(INVALID_SIGNATURE);
  }
}

import Transport from "@ledgerhq/hw-transport";
import { ed25519 } from "@noble/curves/ed25519";
import { secp256k1 } from "@noble/curves/secp256k1";
import { base58 } from "@scure/base";
import { createHash } from "node:crypto";
import { fromRlp, hashMessage, keccak256, toHex, type Hex } from "viem";
import { privateKeyToAddress } from "viem/accounts";

// A stand-in for a Ledger, at the level of APDUs. It follows doc/ethapp.adoc of LedgerHQ/app-ethereum and doc/api.md of
// LedgerHQ/app-solana, and the apps' sources for the status words that those leave out.

class Status extends Error {
  constructor(readonly word: number) {
    super();
  }
}
const fail = (word: number): never => {
  throw new Status(word);
};
const sha256 = (data: Uint8Array | string) => createHash("sha256").update(data).digest();
const bytesOf = (hex: string) => Buffer.from(hex.slice(2), "hex");
const prefixed = (data: Uint8Array | string) => Buffer.concat([Buffer.of(data.length), Buffer.from(data)]);

function takePath(data: Buffer) {
  const count = data[0] ?? 0;
  if (count < 1 || count > 10 || data.length < 1 + 4 * count) fail(0x6a80);
  const steps = Array.from({ length: count }, (_, i) => data.readUInt32BE(1 + 4 * i));
  const path = `m/${steps.map((step) => (step >= 2 ** 31 ? `${step - 2 ** 31}'` : step)).join("/")}`;
  return { path, rest: data.subarray(1 + 4 * count) };
}

/** The length of an RLP list, header included. */
function rlpLength(data: Buffer) {
  const [first = 0] = data;
  return first <= 0xf7 ? 1 + first - 0xc0 : 1 + (first - 0xf7) + data.readUIntBE(1, first - 0xf7);
}

export class FakeLedger extends Transport {
  app = "Ethereum";
  locked = false;
  unplugged = false;
  blindSigning = true;
  /** The first Solana apps take a shorter header on an off-chain message. */
  oldSolanaApp = false;
  /** Secrets by path. Every other path has a key of its own, which signs for nothing. */
  keys: Record<string, Hex> = {};
  /** What it has shown its holder, and what they make of it. */
  screens: Record<string, string>[] = [];
  approves = (_screen: Record<string, string>) => true;
  private partial: { ins: number; path: string; data: Buffer } | null = null;

  constructor(options: Partial<FakeLedger> = {}) {
    super();
    Object.assign(this, options);
  }

  override async exchange(apdu: Buffer): Promise<Buffer> {
    if (this.unplugged) throw new Error("Cannot write to HID device");
    const word = (status: number) => Buffer.of(status >> 8, status & 0xff);
    try {
      return Buffer.concat([this.answer(apdu), word(0x9000)]);
    } catch (error) {
      if (!(error instanceof Status)) throw error;
      this.partial = null;
      return word(error.word);
    }
  }

  private secretAt = (path: string) => (this.keys[path] ? bytesOf(this.keys[path]) : sha256(path));

  private confirm(screen: Record<string, string>) {
    this.screens.push(screen);
    if (!this.approves(screen)) fail(0x6985);
  }

  private answer(apdu: Buffer): Uint8Array {
    const [cla, ins = 0, p1 = 0, p2 = 0, length] = apdu;
    const data = apdu.subarray(5);
    if (this.locked) fail(0x5515);
    if (data.length !== length) fail(0x6700);
    if (cla === 0xb0 && ins === 1)
      return Buffer.concat([Buffer.of(1), prefixed(this.app), prefixed("1.0.0"), Buffer.of(1, 0)]);
    if (this.app === "BOLOS") fail(0x6d02);
    if (cla !== 0xe0 || !["Ethereum", "Solana"].includes(this.app)) fail(0x6e00);
    return this.app === "Ethereum" ? this.ethereum(ins, p1, p2, data) : this.solana(ins, p1, p2, data);
  }

  private gather(ins: number, first: boolean, data: Buffer) {
    if (first) {
      const { path, rest } = takePath(data);
      return (this.partial = { ins, path, data: rest });
    }
    if (this.partial?.ins !== ins) return fail(0x6a80);
    return (this.partial = { ...this.partial, data: Buffer.concat([this.partial.data, data]) });
  }

  private ethereum(ins: number, p1: number, p2: number, chunk: Buffer): Uint8Array {
    if (ins === 0x06) return Buffer.of(this.blindSigning ? 3 : 2, 1, 20, 0);
    if (![0x02, 0x04, 0x08, 0x0c].includes(ins)) fail(0x6d00);
    if (p2 !== 0 || !(p1 === 0 || (p1 === 0x80 && (ins === 0x04 || ins === 0x08)))) fail(0x6b00);
    const { path, data } = this.gather(ins, p1 === 0, chunk);
    const secret = this.secretAt(path);
    const sign = (hash: Hex, base: number) => {
      const signature = secp256k1.sign(bytesOf(hash), secret);
      this.partial = null;
      return Buffer.concat([Buffer.of((base + signature.recovery) % 256), signature.toCompactRawBytes()]);
    };

    if (ins === 0x02)
      return Buffer.concat([
        prefixed(secp256k1.getPublicKey(secret, false)),
        prefixed(privateKeyToAddress(toHex(secret)).slice(2)),
      ]);
    if (ins === 0x08) {
      const [length, text] = [data.readUInt32BE(), data.subarray(4)];
      if (text.length > length) fail(0x6a80);
      if (text.length < length) return Buffer.of();
      this.confirm({ Message: text.toString() });
      return sign(hashMessage({ raw: text }), 27);
    }
    if (ins === 0x0c) {
      if (!this.blindSigning || data.length < 64) fail(0x6a80);
      this.confirm({ "Domain hash": toHex(data.subarray(0, 32)), "Message hash": toHex(data.subarray(32)) });
      return sign(keccak256(Buffer.concat([Buffer.of(0x19, 1), data])), 27);
    }
    const typed = data[0]! < 0x7f;
    if (typed && data[0]! > 2) fail(0x6501);
    const list = data.subarray(typed ? 1 : 0);
    if (list.length < rlpLength(list)) {
      // The app takes a legacy transaction whose part ends after its data as one with no chain id.
      const header = list[0]! <= 0xf7 ? 1 : list[0]! - 0xf6;
      const sofar = Buffer.concat([
        Buffer.of(0xf9, (list.length - header) >> 8, (list.length - header) & 0xff),
        list.subarray(header),
      ]);
      const whole = (() => {
        try {
          return fromRlp(sofar).length === 6;
        } catch {
          return false;
        }
      })();
      return !typed && whole ? sign(keccak256(data), 27) : Buffer.of();
    }
    const fields = fromRlp(list, "hex") as Hex[];
    const [to, input] = typed ? [fields[5]!, fields[7]!] : [fields[3]!, fields[5]!];
    if (input !== "0x" && !this.blindSigning) fail(0x6a80);
    this.confirm({ To: to });
    return sign(keccak256(data), typed ? 0 : Number(fields[6]) * 2 + 35);
  }

  private solana(ins: number, p1: number, p2: number, chunk: Buffer): Uint8Array {
    if (ins === 0x04) return Buffer.of(this.blindSigning ? 1 : 0, 0, 1, 9, 0);
    if (![0x05, 0x06, 0x07].includes(ins)) fail(0x6d00);
    const first = (p2 & 1) === 0;
    // A request to sign starts with the number of signers.
    const counted = first && ins !== 0x05;
    if (counted && chunk[0] !== 1) fail(0x6a80);
    const { path, data } = this.gather(ins, first, chunk.subarray(counted ? 1 : 0));
    if (!/^m(\/\d+')+$/.test(path)) fail(0x6802);
    const secret = this.secretAt(path);
    const key = Buffer.from(ed25519.getPublicKey(secret));
    if (ins === 0x05) return key;
    if (p2 & 2) return Buffer.of();
    if (p1 !== 1) fail(0x6808);

    if (ins === 0x06) {
      if (!data.includes(key)) fail(0x6a81);
      if (!this.blindSigning) fail(0x6808);
      this.confirm({ "Message Hash": base58.encode(sha256(data)) });
    } else {
      const start = this.oldSolanaApp ? 20 : 85;
      const text = data.subarray(start);
      const signs = this.oldSolanaApp || (data[50] === 1 && data.subarray(51, 83).equals(key));
      const framed =
        data.toString("latin1", 0, 17) === "\xffsolana offchain\0" && data.readUInt16LE(start - 2) === text.length;
      if (!framed || !signs) fail(0x6a81);
      if (/[^\n -~]/.test(text.toString("latin1"))) fail(0x6a82);
      this.confirm({ Message: text.toString() });
    }
    this.partial = null;
    return ed25519.sign(data, secret);
  }
}

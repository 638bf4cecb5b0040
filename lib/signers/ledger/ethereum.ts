import {
  getAddress,
  hashDomain,
  hashMessage,
  hashStruct,
  keccak256,
  concat,
  recoverAddress,
  serializeSignature,
  serializeTransaction,
  type Hex,
  type LocalAccount,
  type Signature,
} from "viem";
import { toAccount } from "viem/accounts";
import { fromHex, toHex } from "@/lib/ntt/hex";
import { evmTerminalSigner } from "../evm/terminal-signer";
import type { Terminal } from "../signer";
import { encodePath, exchange, notFrom, stream, type Device, type LedgerApp } from "./device";

// The protocol is in doc/ethapp.adoc of LedgerHQ/app-ethereum.
const CLA = 0xe0;
const INS = { address: 0x02, transaction: 0x04, configuration: 0x06, message: 0x08, typedData: 0x0c };
const CONTINUES = 0x80;

type Types = Record<string, { name: string; type: string }[]>;
type TypedData = { types: Types; domain: object; primaryType: string; message: Record<string, unknown> };

/** One account of the Ethereum app, as viem takes it. */
export function ledgerAccount(
  device: Device,
  { path, address }: { path: string; address: Hex },
  { tell }: Terminal,
): LocalAccount {
  /** The device's `v` is one byte, and overflows for most chain ids, so the parity is found by recovering the signer. */
  async function sign(
    ins: number,
    { hash, data }: { hash: Hex; data: Uint8Array[] },
  ): Promise<Signature & { v: bigint }> {
    const whole = Buffer.concat([encodePath(path), ...data]);
    const answer = await stream(device, whole, ({ first }) => [CLA, ins, first ? 0 : CONTINUES, 0]);
    for (const yParity of [0, 1]) {
      const signature = { r: toHex(answer.subarray(1, 33)), s: toHex(answer.subarray(33, 65)), yParity };
      const signer = await recoverAddress({ hash, signature }).catch(() => null);
      if (signer === address) return { ...signature, v: BigInt(27 + yParity) };
    }
    throw notFrom(address);
  }

  return toAccount({
    address,
    async signMessage({ message }) {
      if (typeof message !== "string") throw new Error("Only text is signed as a message.");
      const [text, length] = [Buffer.from(message), Buffer.alloc(4)];
      length.writeUInt32BE(text.length);
      tell("Approve the sign-in message on the Ledger.");
      return serializeSignature(await sign(INS.message, { hash: hashMessage(message), data: [length, text] }));
    },
    async signTypedData(typedData) {
      const { types, domain, primaryType, message: data } = typedData as TypedData;
      const domainHash = hashDomain<Record<string, unknown>>({ domain, types });
      const messageHash = hashStruct<Record<string, unknown>, string>({ data, primaryType, types });
      tell("Approve on the Ledger only if it shows these, in either case:");
      tell(`  Domain hash   ${domainHash}`);
      tell(`  Message hash  ${messageHash}`);
      const hash = keccak256(concat(["0x1901", domainHash, messageHash]));
      return serializeSignature(await sign(INS.typedData, { hash, data: [domainHash, messageHash].map(fromHex) }));
    },
    async signTransaction(transaction) {
      const unsigned = serializeTransaction(transaction);
      tell(`Approve on the Ledger only if it shows a transaction to ${transaction.to}.`);
      const signature = await sign(INS.transaction, { hash: keccak256(unsigned), data: [fromHex(unsigned)] });
      return serializeTransaction(transaction, signature);
    },
  });
}

export const ethereumApp: LedgerApp = {
  name: "Ethereum",
  // Ledger Live's, MetaMask's standard, and that of Ledger's first Chrome app.
  pathsOf: (account) => [`m/44'/60'/${account}'/0/0`, `m/44'/60'/0'/0/${account}`, `m/44'/60'/0'/${account}`],
  allowsBlindSigning: async (device) =>
    ((await exchange(device, [CLA, INS.configuration, 0, 0])).readUInt8() & 1) === 1,
  async addressAt(device, path) {
    const answer = await exchange(device, [CLA, INS.address, 0, 0], encodePath(path));
    // The public key and the address each follow their length.
    const start = answer.readUInt8() + 2;
    return getAddress(`0x${answer.toString("ascii", start, start + 40)}`);
  },
  signer: (device, { path, address }, terminal) =>
    evmTerminalSigner(ledgerAccount(device, { path, address: address as Hex }, terminal), "the Ledger", terminal),
};

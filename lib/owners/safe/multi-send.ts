import { concat, decodeFunctionData, encodeFunctionData, encodePacked, parseAbi, size } from "viem";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";

/**
 * Safe's MultiSendCallOnly contracts, the only ones that a verified transaction may delegatecall.
 * Those of zkSync are left out: Wormhole has no chain of that kind.
 */
export const multiSendCallOnly = [
  { version: "1.4.1", address: "0x9641d764fc13c8B624c04430C7356C1C7C8102e2" },
  { version: "1.3.0", address: "0x40A2aCCbd92BCA938b02010E17A5b8929b49130D" },
  { version: "1.3.0", address: "0xA1dabEF33b3B82c7814B6D82A79e50F4AC44102B" },
  { version: "1.5.0", address: "0xA83c336B20401Af773B6219BA5027174338D1836" },
] as const;

/** Safe's MultiSend contracts that also allow delegatecalls. Other tools may send a batch through them. */
export const fullMultiSend: readonly Hex[] = [
  "0xA238CBeb142c10Ef7Ad8442C6D1f9E89e07e7761",
  "0x998739BFdAAdde7C933B942a68053933098f9EDa",
  "0x38869bf66a61cF6bDB996A6aE40D5853Fd43B526",
  "0x218543288004CD07832472D464648173c77D7eB7",
];

/** One member of a batch. Any operation but 0 is not a plain call. */
export interface BatchEntry {
  operation: number;
  call: EvmCall;
}

const abi = /* @__PURE__ */ parseAbi(["function multiSend(bytes transactions)"]);

export function isMultiSendCallOnly(address: Hex): boolean {
  return multiSendCallOnly.some((known) => known.address === checksumAddress(address));
}

/** Every MultiSendCallOnly, that of the Safe's own version first, as Safe's own tools would choose. */
export function multiSendsFor(version: string): [Hex, ...Hex[]] {
  const own = multiSendCallOnly.find((known) => version.startsWith(known.version)) ?? multiSendCallOnly[0];
  return [own.address, ...multiSendCallOnly.filter((known) => known !== own).map(({ address }) => address)];
}

export function encodeBatch(entries: readonly BatchEntry[]): Hex {
  const packed = entries.map(({ operation, call: { to, value, data } }) =>
    encodePacked(["uint8", "address", "uint256", "uint256", "bytes"], [operation, to, value, BigInt(size(data)), data]),
  );
  return encodeFunctionData({ abi, args: [concat(["0x", ...packed])] });
}

function readEntries(packed: Hex): BatchEntry[] {
  let cursor = 2;
  const take = (bytes: number): Hex => {
    const end = cursor + bytes * 2;
    if (end > packed.length) throw new RangeError("The batch ends inside a call.");
    const taken = packed.slice(cursor, end);
    cursor = end;
    return `0x${taken}`;
  };
  const entries: BatchEntry[] = [];
  while (cursor < packed.length) {
    const [operation, to, value] = [Number(take(1)), checksumAddress(take(20)), BigInt(take(32))];
    entries.push({ operation, call: { platform: "evm", to, value, data: take(Number(take(32))) } });
  }
  return entries;
}

/** The members of a `multiSend` call, or null unless encoding them again gives the same bytes. */
export function decodeBatch(data: Hex): BatchEntry[] | null {
  const bytes = data.toLowerCase() as Hex;
  try {
    const entries = readEntries(decodeFunctionData({ abi, data: bytes }).args[0]);
    return encodeBatch(entries) === bytes ? entries : null;
  } catch {
    return null;
  }
}

import { keccak_256 } from "@noble/hashes/sha3";
import { hex } from "@scure/base";
import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import { chainOfId, type PeerChain } from "@/lib/ntt/chains";

/** What the getters answered to the lens, in the format that Recorder.sol describes. Keyed by target, selector and arguments. */
export type Transcript = ReadonlyMap<string, bigint[]>;

/** A getter's signature, or one of the records that the lens writes itself. */
export type Getter = `${string}(${string})` | "block" | "account" | "failure";

export type Argument = bigint | Address;

const selectors = new Map<Getter, bigint>([
  ["block", 1n],
  ["account", 2n],
  ["failure", 3n],
]);

export function selectorHex(getter: Getter): Hex {
  return `0x${selectorOf(getter).toString(16).padStart(8, "0")}`;
}

function selectorOf(getter: Getter): bigint {
  const selector = selectors.get(getter) ?? BigInt(`0x${hex.encode(keccak_256(getter).subarray(0, 4))}`);
  selectors.set(getter, selector);
  return selector;
}

/** Null if the bytes are not a whole transcript. */
export function parseTranscript(data: unknown): Transcript | null {
  if (typeof data !== "string" || !/^0x[0-9a-f]+$/i.test(data)) return null;
  const words: bigint[] = [];
  for (let at = 2; at < data.length;) {
    const end = at + 2 + 2 * Number.parseInt(data.slice(at, at + 2), 16);
    if (end > data.length || end > at + 66) return null;
    words.push(BigInt(`0x0${data.slice(at + 2, end)}`));
    at = end;
  }
  const records = new Map<string, bigint[]>();
  for (let at = 0; at < words.length;) {
    const end = at + 5 + Number(words[at + 4]);
    if (!(end <= words.length)) return null;
    records.set(words.slice(at, at + 4).join(), words.slice(at + 5, end));
    at = end;
  }
  return answersOf(records, "0x0").words("block")?.length === 3 ? records : null;
}

/** The getters that the lens asks about each chain id. */
const TABLES: Getter[] = [
  "getPeer(uint16)",
  "getInboundLimitParams(uint16)",
  "getCurrentInboundCapacity(uint16)",
  "getWormholePeer(uint16)",
  "isWormholeEvmChain(uint16)",
  "isWormholeRelayingEnabled(uint16)",
  "isSpecialRelayingEnabled(uint16)",
];

/** Joins runs of the lens that differ only in their chain ids. A table that any of them lacks is left out. */
export function mergeTranscripts(parts: Transcript[]): Transcript {
  const blockOf = (part: Transcript): number => Number(answersOf(part, "0x0").words("block")?.[1]);
  const merged = new Map(parts.toSorted((a, b) => blockOf(b) - blockOf(a))[0]);
  const tables = parts.length > 1 ? TABLES.map((getter) => `,${selectorOf(getter)},0,0`) : [];
  for (const key of merged.keys()) {
    if (!tables.some((suffix) => key.endsWith(suffix))) continue;
    const rows = parts.map((part) => part.get(key));
    if (rows.every((row) => row !== undefined)) merged.set(key, rows.flat());
    else merged.delete(key);
  }
  return merged;
}

export function wordToHex(word: bigint): Hex {
  return `0x${word.toString(16).padStart(64, "0")}`;
}

/** Null for zero, and for a word too wide to be an address. */
export function wordToAddress(word: bigint | null | undefined): Address | null {
  if (!word || word >> 160n !== 0n) return null;
  return checksumAddress(`0x${word.toString(16).padStart(40, "0")}`);
}

/** The contents of ABI-encoded `bytes`, given from their length word on. */
export function wordsToBytes([length = 0n, ...words]: bigint[]): Hex {
  const digits = words.map((word) => wordToHex(word).slice(2)).join("");
  return `0x${digits.slice(0, Number(length) * 2)}`;
}

/** What one contract answered. Each reader gives null where the getter failed. */
export interface Answers {
  words(getter: Getter, a?: Argument, b?: Argument): bigint[] | null;
  word(getter: Getter, a?: Argument, b?: Argument): bigint | null;
  /** Also null for the zero address. */
  address(getter: Getter, a?: Argument): Address | null;
  /** The `address[]` that is the getter's first result. */
  addresses(getter: Getter, a?: Argument, b?: Argument): Address[] | null;
  text(getter: Getter): string | null;
  /** The chains for which a by-chain getter is set, each with the first one or two words of its answer. */
  table(getter: Getter, width?: 1 | 2): Map<PeerChain, [bigint, bigint]> | null;
}

export function answersOf(transcript: Transcript, target: Address): Answers {
  const prefix = `${BigInt(target)}`;
  return answersFrom(
    (getter, a = 0n, b = 0n) => transcript.get(`${prefix},${selectorOf(getter)},${BigInt(a)},${BigInt(b)}`) ?? null,
  );
}

export function answersFrom(words: Answers["words"]): Answers {
  return {
    words,
    word: (getter, a, b) => words(getter, a, b)?.[0] ?? null,
    address: (getter, a) => wordToAddress(words(getter, a)?.[0]),
    addresses(getter, a, b) {
      const answer = words(getter, a, b) ?? [];
      const [length, ...items] = answer.slice(Number((answer[0] ?? 0n) / 32n));
      const addresses = items.flatMap((item) => wordToAddress(item) ?? []);
      return answer.length > 1 && length === BigInt(addresses.length) ? addresses : null;
    },
    text(getter) {
      const answer = words(getter);
      if (answer === null) return null;
      // Some old tokens answer with a bytes32.
      const bytes = wordsToBytes(answer.length === 1 ? [32n, ...answer] : answer.slice(1));
      return new TextDecoder().decode(hex.decode(bytes.slice(2))).replaceAll("\0", "");
    },
    table(getter, width = 1) {
      const answer = words(getter);
      if (answer === null) return null;
      const rows = new Map<PeerChain, [bigint, bigint]>();
      for (let at = 0; at < answer.length; at += width + 1) {
        const [id, first = 0n, second = 0n] = answer.slice(at, at + width + 1);
        rows.set(chainOfId(Number(id)), [first, second]);
      }
      return rows;
    },
  };
}

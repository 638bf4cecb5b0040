import { chainOfId, knownChains, type Chain, type PeerChain } from "../chains";
import { UserError } from "../problem";
import { quote, trimPasted } from "./text";

/** Edits between two words, a swap of neighbours counting as one. */
function editDistance(a: string, b: string): number {
  let [older, last]: [number[], number[]] = [[], Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2] : undefined;
      const replace = (last[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1);
      row.push(Math.min(replace, (last[j] ?? 0) + 1, (row[j - 1] ?? 0) + 1, (swap ?? Infinity) + 1));
    }
    [older, last] = [last, row];
  }
  return last[b.length] ?? 0;
}

/** The name that is fewest edits from a word, if one is within `most` edits. */
export function nearestName<Name extends string>(word: string, names: readonly Name[], most: number): Name | undefined {
  let best: Name | undefined;
  let fewest = most + 1;
  for (const name of names) {
    if (Math.abs(name.length - word.length) >= fewest) continue;
    const distance = editDistance(word.toLowerCase(), name.toLowerCase());
    if (distance < fewest) [best, fewest] = [name, distance];
  }
  return best;
}

/** The name that a text spells, in any letter case. */
export function matchName<Name extends string>(text: string, names: readonly Name[]): Name | undefined {
  const word = trimPasted(text).toLowerCase();
  return names.find((name) => name.length === word.length && name.toLowerCase() === word);
}

/** One of a few names, in any letter case. */
export function parseChoice<Name extends string>(text: string, names: readonly Name[]): Name {
  const name = matchName(text, names);
  if (name === undefined) throw new UserError(`${quote(text)} is not known. Write ${names.map(quote).join(" or ")}.`);
  return name;
}

/** A chain's name, or its Wormhole id as findings write it: `#4242`. */
export function parsePeerChain(text: string): PeerChain {
  const [, hash, digits] = /^(#?)(\d+)$/.exec(trimPasted(text)) ?? [];
  if (digits === undefined) return parseChain(text);
  const id = Number(digits);
  if (hash && id > 0 && id <= 0xffff) return chainOfId(id);
  throw new UserError(`${quote(text)} is not a chain. Write its name, or Wormhole's id from "#1" to "#65535".`);
}

/** A Wormhole chain name, in any letter case. */
export function parseChain(text: string): Chain {
  const chain = matchName(text, knownChains);
  if (chain !== undefined) return chain;
  const word = trimPasted(text).replace(/[ _-]/g, "").toLowerCase();
  if (/^#?\d+$/.test(word)) {
    // It could as well be an EVM chain id, where 10 is Optimism and not Fantom.
    const named = matchName(chainOfId(Number(word.replace("#", ""))), knownChains);
    const hint = named ? `: Wormhole's chain ${word} is "${named}".` : ', such as "Ethereum".';
    throw new UserError(`${quote(text)} is a number. Write the chain's name${hint}`);
  }
  const sharesStart = (name: string): boolean =>
    word.length >= 3 && (name.toLowerCase().startsWith(word) || word.startsWith(name.toLowerCase()));
  const nearest =
    nearestName(word, knownChains, word.length > 4 ? 2 : 1) ??
    knownChains.find(sharesStart) ??
    nearestName(word, knownChains, 3);
  const advice = nearest ? `Did you mean "${nearest}"?` : `Use Wormhole's name for it, such as "Ethereum" or "Bsc".`;
  throw new UserError(`${quote(text)} is not a chain that Wormhole knows. ${advice}`);
}

import {
  findTraits,
  knownChains,
  nativeChainId,
  platformOf,
  type Chain,
  type Network,
  type PeerChain,
} from "../chains";
import type { Deployment, DesiredChain, DesiredLimit } from "../deployment";
import { UserError } from "../problem";
import { parseAddress } from "./address";
import { withClosings } from "./closings";
import { isJsonNumber, setAt, type Json, type JsonObject } from "./json-tree";
import { formatFileLimit, parseFileLimit, type FileLimitOptions, type LimitsIn } from "./limit";
import { parseChoice, parsePeerChain } from "./names";
import {
  chainKeys,
  expectKeys,
  field,
  listField,
  noticeMisplaced,
  readSections,
  refuse,
  requireKey,
  subsection,
  textField,
  wholeNumberOf,
  type Section,
} from "./section";
import { quote, trimPasted } from "./text";

export interface ParseOptions {
  /** Settles what a limit with no dot means. Without it, one of 1000000 or more is refused. */
  limitsIn?: LimitsIn;
  /** Leaves the limits unread, and so unmanaged, whatever is wrong with them. */
  skipLimits?: boolean;
}

const NETWORKS = ["Mainnet", "Testnet", "Devnet"] as const;
const CHAIN_KEYS = "version mode paused owner pauser manager instance token transceivers limits managerVariant".split(
  " ",
);
const CONSOLE_ONLY_KEYS = [
  ...["multisigs", "accounts", "closed", "retired", "rateLimited"],
  ...["oldTransceivers", "axelarName", "abandonedTransfers"],
];
const CONSOLE_KEYS = ["transceivers", "manager", ...CONSOLE_ONLY_KEYS];
const NTT_ONLY_KEYS = CHAIN_KEYS.filter((key) => !CONSOLE_KEYS.includes(key));
const NESTED_KEYS = { outbound: "limits", inbound: "limits", threshold: "transceivers", wormhole: "transceivers" };
const homedIn = (home: string, keys: readonly string[]): Record<string, string> =>
  Object.fromEntries(keys.map((key) => [key, home]));
const INBOUND_KEYS = homedIn("inbound", knownChains);
const UNDER_CONSOLE_KEYS = { ...homedIn("chains", knownChains), ...homedIn("chains.<Chain>", CONSOLE_KEYS) };

/** The registry of a manager is a 64-bit map. */
const MAX_TRANSCEIVERS = 64;

function withoutAbsent<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}

function parseWord(text: string): string {
  const word = trimPasted(text);
  if (/^[ -~]{1,64}$/.test(word)) return word;
  throw new UserError(`${quote(text)} is not a short name. Correct it, or remove the field.`);
}

function parseTransferId(chain: Chain, text: string): string {
  const id = trimPasted(text);
  if (id === "all" || new RegExp(`^${chain}-\\w{1,66}$`).test(id)) return id;
  throw new UserError(
    `${quote(text)} is not the id of a transfer from ${chain}. Write it as in "${chain}-12", or "all".`,
  );
}

function booleanOf(value: Json): boolean {
  if (typeof value === "boolean") return value;
  if (typeof value === "string") return parseChoice(value, ["true", "false"]) === "true";
  throw new UserError("This must be true or false.");
}

function scalarField<T>(section: Section | undefined, key: string, parse: (value: Json) => T): T | undefined {
  const value = field(section, key, parse);
  if (section !== undefined && value !== undefined) setAt(section.object, [key], value);
  return value;
}

function declaredDecimals({ object }: Section): number | undefined {
  const value = object.get("tokenDecimals") ?? null;
  return isJsonNumber(value) && /^\d{1,2}$/.test(value.digits) ? Number(value.digits) : undefined;
}

function limitField(section: Section | undefined, key: string, options: FileLimitOptions): DesiredLimit | undefined {
  const limit = field(section, key, (value) => {
    if (typeof value === "string" || isJsonNumber(value)) return parseFileLimit(value, options);
    throw new UserError('This must be an amount of tokens, such as "1000.5".');
  });
  // A limit that ends in its dot is the `ntt` CLI's own spelling for a token with no decimals.
  const asWritten = limit?.baseUnits || /^\d+\.$/.test(String(section?.object.get(key)));
  if (limit !== undefined && !asWritten) section?.object.set(key, formatFileLimit(limit));
  return limit;
}

function chainsOn(network: Network | undefined, section: Section): Chain[] {
  const chains = chainKeys(section);
  if (network === undefined || network === "Devnet") return chains;
  const other = network === "Mainnet" ? "Testnet" : "Mainnet";
  for (const chain of chains) {
    if (nativeChainId(network, chain) !== null || nativeChainId(other, chain) === null) continue;
    const message = `${chain} is a ${other} chain, but the network is ${network}. Name a ${network} chain, or change "network".`;
    refuse(section, chain, message);
  }
  return chains;
}

interface ChainOptions extends FileLimitOptions {
  network: Network | undefined;
  skipLimits?: boolean;
}

function readInbound(section: Section | undefined, options: ChainOptions): DesiredChain["inbound"] {
  if (section === undefined) return undefined;
  const inbound: DesiredChain["inbound"] = {};
  for (const peerChain of chainsOn(options.network, section)) {
    if (peerChain === options.chain) refuse(section, peerChain, "A chain cannot be its own peer. Remove this entry.");
    requireKey(section, peerChain, "Write the limit, or remove the entry if there is no such route.");
    inbound[peerChain] = limitField(section, peerChain, options);
  }
  return inbound;
}

function readChain(section: Section, options: ChainOptions): DesiredChain | undefined {
  const { chain } = options;
  const address = (from: Section | undefined, key: string) => textField(from, key, (text) => parseAddress(chain, text));
  requireKey(section, "manager", `Write the address of the NTT manager on ${chain}.`);
  noticeMisplaced(section, { ...NESTED_KEYS, ...homedIn(`console.chains.${chain}`, CONSOLE_ONLY_KEYS) });
  const transceivers = subsection(section, "transceivers", ["threshold", "wormhole"]);
  const wormhole = subsection(transceivers, "wormhole", ["address", "pauser"]);
  const limits = options.skipLimits ? undefined : subsection(section, "limits", ["outbound", "inbound"]);
  if (limits) noticeMisplaced(limits, INBOUND_KEYS);
  const { manager, ...rest } = withoutAbsent({
    version: textField(section, "version", parseWord),
    mode: textField(section, "mode", (text) => parseChoice(text, ["locking", "burning"] as const)),
    paused: scalarField(section, "paused", booleanOf),
    owner: address(section, "owner"),
    manager: address(section, "manager"),
    instance: findTraits(chain)?.ntt.instances ? address(section, "instance") : undefined,
    token: address(section, "token"),
    threshold: scalarField(transceivers, "threshold", (value) =>
      wholeNumberOf(value, { min: 1, max: MAX_TRANSCEIVERS }),
    ),
    wormhole: wormhole && withoutAbsent({ address: address(wormhole, "address"), pauser: address(wormhole, "pauser") }),
    outbound: limitField(limits, "outbound", options),
    inbound: readInbound(subsection(limits, "inbound"), options),
    pauser: address(section, "pauser"),
    managerVariant: textField(section, "managerVariant", parseWord),
  });
  const noRateLimit = rest.managerVariant?.toLowerCase() === "noratelimiting";
  return manager === undefined ? undefined : { chain, manager, ...rest, ...(noRateLimit && { noRateLimit }) };
}

function parseClosed(chain: Chain, text: string): PeerChain {
  const peer = parsePeerChain(text);
  if (peer === chain)
    throw new UserError('A chain has no route to itself. To close all its routes, write "retired": true.');
  return peer;
}

/** The `ntt` CLI keeps XRPL apart from the chains, and writes its manager only once that is chosen. */
function readXrpl(root: Section): DesiredChain[] {
  const manager = textField(subsection(root, "xrpl", ["manager"]), "manager", (text) => parseAddress("Xrpl", text));
  return manager === undefined ? [] : [{ chain: "Xrpl", manager }];
}

/**
 * Adds what the `console` key holds, and gives the retired chains. It may also list, by manager, a chain that the `ntt`
 * CLI cannot handle.
 */
function readConsole(root: Section, listed: Chain[], chains: DesiredChain[]): Chain[] {
  const own = subsection(root, "console", ["chains"]);
  if (own) noticeMisplaced(own, UNDER_CONSOLE_KEYS);
  const section = subsection(own, "chains");
  if (section === undefined) return [];
  const retired: Chain[] = [];
  for (const chain of chainKeys(section)) {
    const entry = subsection(section, chain, CONSOLE_KEYS);
    if (entry) noticeMisplaced(entry, homedIn(`chains.${chain}`, NTT_ONLY_KEYS));
    if (scalarField(entry, "retired", booleanOf)) retired.push(chain);
    const parse = (text: string) => parseAddress(chain, text);
    const extras = withoutAbsent({
      otherTransceivers: listField(entry, "transceivers", parse),
      oldTransceivers: listField(entry, "oldTransceivers", parse),
      axelarName: textField(entry, "axelarName", parseWord),
      abandonedTransfers: listField(entry, "abandonedTransfers", (text) => parseTransferId(chain, text)),
      multisigs: listField(entry, "multisigs", parse),
      accounts: listField(entry, "accounts", parse),
      closed: listField(entry, "closed", (text) => parseClosed(chain, text)),
      noRateLimit: scalarField(entry, "rateLimited", booleanOf) === false || undefined,
    });
    if (listed.includes(chain)) {
      Object.assign(chains.find((desired) => desired.chain === chain) ?? {}, extras);
      continue;
    }
    const manager = platformOf(chain) === null ? textField(entry, "manager", parse) : undefined;
    if (manager !== undefined) chains.push({ chain, manager });
    else if (!retired.includes(chain)) {
      refuse(
        section,
        chain,
        `${chain} is not under "chains". Add it there, write "retired": true, or remove this entry.`,
      );
    }
  }
  return retired;
}

function readRoot(root: Section, { limitsIn, skipLimits }: ParseOptions): Deployment | undefined {
  expectKeys(root, ["network", "chains", "console", "xrpl"]);
  requireKey(root, "network", 'Write "Mainnet" or "Testnet".');
  requireKey(root, "chains", "List each chain with the address of its manager.");
  const network = textField(root, "network", (text) => parseChoice(text, NETWORKS));
  const section = subsection(root, "chains");
  if (section === undefined) return undefined;
  if (section.object.size === 0)
    refuse(root, "chains", "No chain is listed. Add one, with the address of its manager.");

  const listed = chainsOn(network, section);
  const chains = listed.flatMap((chain) => {
    requireKey(section, chain, "Give the chain an object with its manager.");
    const entry = subsection(section, chain, CHAIN_KEYS);
    if (entry === undefined) return [];
    const decimals = declaredDecimals(entry) ?? declaredDecimals(root);
    return readChain(entry, { chain, network, limitsIn, skipLimits, declaredDecimals: decimals }) ?? [];
  });
  const apart = readXrpl(root).filter(({ chain }) => !listed.includes(chain));
  chains.push(...apart);
  const retired = readConsole(root, [...listed, ...apart.map(({ chain }) => chain)], chains);
  const { misspeltKeys } = root.report;
  return (
    network && {
      network,
      chains,
      ...(retired.length > 0 && { retired }),
      ...(misspeltKeys.length > 0 && { misspeltKeys }),
    }
  );
}

/** A deployment as written, before `withClosings`, and the whole of its file with everything that was understood in canonical form. */
export function parseDeploymentTree(
  input: Uint8Array | string,
  options: ParseOptions = {},
): { deployment: Deployment; root: JsonObject } {
  return readSections(input, (root) => {
    const deployment = readRoot(root, options);
    return deployment && { deployment, root: root.object };
  });
}

/** Reads a `deployment.json`. Throws one `UserError` that holds every problem, each with its path. */
export function parseDeployment(input: Uint8Array | string, options?: ParseOptions): Deployment {
  return withClosings(parseDeploymentTree(input, options).deployment);
}

import { zeroAddress } from "viem";
import type { Address } from "@/lib/ntt/address";
import type { Amount } from "@/lib/ntt/amount";
import { chainOfId, type Chain, type PeerChain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { ByPeer, ChainState, RateLimit, RelayingFlags, Transceiver } from "@/lib/ntt/state";
import type { Connection } from "@/lib/rpc/connection";
import { assertKnownVersion } from "../abi";
import { controllersOf } from "./controllers";
import { withKeyDoubt } from "./keys";
import type { Query } from "./lens";
import { mintingOf } from "./minting";
import { answersOf, wordToAddress, wordToHex, type Answers, type Getter, type Transcript } from "./transcript";

type Rows = Map<PeerChain, [bigint, bigint]>;

/** Getters that must answer. */
interface MustAnswer {
  word(getter: Getter, argument?: Address): bigint;
  table(getter: Getter, width?: 1 | 2): Rows;
  fail(getter: Getter): never;
}

export function required(answers: Answers, name: string): MustAnswer {
  const fail = (getter: Getter): never => {
    throw new UserError(`${name} did not answer ${getter}, so its state is not known.`, "unavailable");
  };
  return {
    word: (getter, argument) => answers.word(getter, argument) ?? fail(getter),
    table: (getter, width) => answers.table(getter, width) ?? fail(getter),
    fail,
  };
}

function byPeer<T>(rows: Rows, value: (row: [bigint, bigint]) => T): ByPeer<T> {
  return Object.fromEntries([...rows].map(([chain, row]) => [chain, value(row)]));
}

function relayingOf(must: MustAnswer): ByPeer<RelayingFlags> {
  const evmChain = must.table("isWormholeEvmChain(uint16)");
  const standard = must.table("isWormholeRelayingEnabled(uint16)");
  const special = must.table("isSpecialRelayingEnabled(uint16)");
  return Object.fromEntries(
    [...evmChain.keys(), ...standard.keys(), ...special.keys()].map((chain) => [
      chain,
      { evmChain: evmChain.has(chain), standard: standard.has(chain), special: special.has(chain) },
    ]),
  );
}

function transceiverOf(transcript: Transcript, chain: Chain, address: Address): Transceiver {
  const answers = answersOf(transcript, address);
  const version = answers.text("WORMHOLE_TRANSCEIVER_VERSION()");
  const common = {
    address,
    emitter: address,
    owner: answers.address("owner()"),
    pauser: answers.address("pauser()"),
    version,
    implementation: null,
  };
  // Up to NTT 1.0.0 there is no `getTransceiverType`.
  const type = answers.text("getTransceiverType()") ?? (version === null ? null : "wormhole");
  // `withAxelar` adds Axelar's peers, which no getter gives.
  if (type !== "wormhole") return { ...common, type: type === "axelar" ? type : "other", peers: {}, relaying: null };

  const must = required(answers, `The transceiver ${address} on ${chain}`);
  const hasFlags = /^(0|1\.[01])\./.test(version ?? "") || answers.table("isWormholeEvmChain(uint16)") !== null;
  return {
    ...common,
    type,
    owner: wordToAddress(must.word("owner()")),
    pauser: wordToAddress(must.word("pauser()")),
    peers: byPeer(must.table("getWormholePeer(uint16)"), ([peer]) => wordToHex(peer)),
    relaying: hasFlags ? relayingOf(must) : null,
  };
}

function limitsOf(must: MustAnswer, decimals: number, peers: Rows): Pick<ChainState, "outbound" | "inbound"> {
  // A limit is packed as `amount << 8 | decimals`, and a capacity is in the token's decimals already.
  const rateLimit = (packed: bigint, capacity: bigint): RateLimit => ({
    limit: { units: ((packed >> 8n) * 10n ** BigInt(decimals)) / 10n ** (packed & 0xffn), decimals },
    capacity: { units: capacity, decimals },
  });
  const limits = must.table("getInboundLimitParams(uint16)");
  const capacities = must.table("getCurrentInboundCapacity(uint16)");
  const inbound: ByPeer<RateLimit> = {};
  for (const chain of new Set([...peers.keys(), ...limits.keys()])) {
    const packed = limits.get(chain)?.[0] ?? 0n;
    if (peers.has(chain) || packed >> 8n > 0n) inbound[chain] = rateLimit(packed, capacities.get(chain)?.[0] ?? 0n);
  }
  const outbound = rateLimit(must.word("getOutboundLimitParams()"), must.word("getCurrentOutboundCapacity()"));
  return { outbound, inbound };
}

/** The fee of the core that the Wormhole transceiver itself publishes to. */
function messageFeeOf(transcript: Transcript, { chain, coreBridge }: Connection, transceivers: Transceiver[]): bigint {
  const wormhole = transceivers.find(({ type }) => type === "wormhole");
  if (wormhole === undefined) return answersOf(transcript, coreBridge ?? zeroAddress).word("messageFee()") ?? 0n;
  const must = required(answersOf(transcript, wormhole.address), `The transceiver ${wormhole.address} on ${chain}`);
  const core = wordToAddress(must.word("wormhole()")) ?? zeroAddress;
  return required(answersOf(transcript, core), `The Wormhole core ${core} on ${chain}`).word("messageFee()");
}

function managerVersion(manager: Answers, chain: Chain, address: Address): string {
  const refuse = (message: string): never => {
    throw new UserError([{ path: `chains.${chain}.manager`, message }]);
  };
  if (!manager.words("account")?.[1]) {
    refuse(`There is no contract at ${address} on ${chain}. Check the address and the network.`);
  }
  const version =
    manager.text("NTT_MANAGER_VERSION()") ??
    refuse(`The contract at ${address} on ${chain} is not an NTT manager. Give the manager's proxy, not the token.`);
  assertKnownVersion(chain, version);
  const ownId = manager.word("chainId()");
  if (ownId !== null && chainOfId(Number(ownId)) !== chain) {
    refuse(`The manager at ${address} was deployed for ${chainOfId(Number(ownId))}, not for ${chain}.`);
  }
  return version;
}

/** Interprets a reading of the lens. Implementations are null: a contract cannot see another's storage. */
export function stateFrom(transcript: Transcript, connection: Connection, query: Query): ChainState {
  const { network, chain } = connection;
  const manager = answersOf(transcript, query.manager);
  const version = managerVersion(manager, chain, query.manager);
  const must = required(manager, `The manager ${query.manager} on ${chain}`);
  const [, block, time] = answersOf(transcript, zeroAddress).words("block") ?? [];

  const decimals = Number(must.word("tokenDecimals()"));
  const amount = (units: bigint): Amount => ({ units, decimals });
  const tokenAddress = wordToAddress(must.word("token()")) ?? must.fail("token()");
  const token = answersOf(transcript, tokenAddress);
  const tokenMust = required(token, `The token ${tokenAddress} on ${chain}`);
  const minting = mintingOf(transcript, token, query.manager);

  const owner = wordToAddress(must.word("owner()")) ?? zeroAddress;
  const pauser = wordToAddress(must.word("pauser()"));
  const peers = must.table("getPeer(uint16)", 2);
  const enabled = manager.addresses("getTransceivers()") ?? must.fail("getTransceivers()");
  const transceivers = enabled.map((address) => transceiverOf(transcript, chain, address));
  const holders = [owner, pauser, ...transceivers.flatMap((item) => [item.owner, item.pauser]), minting?.admin ?? null];

  return {
    network,
    chain,
    block: Number(block),
    time: Number(time),
    manager: query.manager,
    version,
    implementation: null,
    program: null,
    mode: must.word("getMode()") === 0n ? "locking" : "burning",
    paused: must.word("isPaused()") !== 0n,
    owner,
    pendingOwner: null,
    pauser,
    token: {
      address: tokenAddress,
      decimals,
      symbol: token.text("symbol()")?.slice(0, 64) || null,
      supply: amount(tokenMust.word("totalSupply()")),
      locked: amount(tokenMust.word("balanceOf(address)", query.manager)),
      minting,
      program: null,
    },
    threshold: Number(must.word("getThreshold()")),
    transceivers,
    peers: byPeer(peers, ([address, peerDecimals]) => ({
      address: wordToHex(address),
      decimals: Number(peerDecimals),
    })),
    ...limitsOf(must, decimals, peers),
    rateLimitSeconds: Number(must.word("rateLimitDuration()")),
    messageFee: messageFeeOf(transcript, connection, transceivers),
    rentPerByte: 0n,
    controllers: withKeyDoubt(controllersOf(transcript, [...holders, ...query.accounts]), owner),
  };
}

import { networks } from "@wormhole-foundation/sdk-base/constants";
import type { Controller } from "@/lib/owners";
import type { Address } from "@/lib/ntt/address";
import { chainOfId, knownChains, nativeChainId, platformOf, wormholeChainId } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { entriesOf, type RateLimit, type Token, type Transceiver } from "@/lib/ntt/state";
import type { Head, ReadOptions } from "@/lib/platforms/platform";
import { RpcUnreachable, type Connection } from "@/lib/rpc/connection";
import { pda } from "../addresses";
import { getAccounts } from "../client";
import { CLOCK_SYSVAR, RENT_SYSVAR } from "../program-ids";
import { isUnnamedTransceiver, unnamedTransceiver, type SolanaState } from "../state";
import { readController } from "./controllers";
import { carriedFrom, carriedProbe, guessesFor, type Guesses } from "./guesses";
import { createLoader, type Loader } from "./loader";
import { clockTime, coreMessageFee, parseLoaderAccount, rentPerByte } from "./native-accounts";
import * as ntt from "./ntt-accounts";
import { completeProbe, feePayers, probe } from "./probe";
import { readToken } from "./token";
import { knownRegistrations, listRegistrations, readByChain, readTransceiver } from "./transceivers";

const SUPPORTED_VERSION = /^[123]\.\d+\.\d+/;

function assertGenesis({ network, chain }: Connection, genesis: string): void {
  const expected = nativeChainId(network, chain);
  if (genesis === expected) return;
  const [actual] = knownChains
    .filter((name) => platformOf(name) === "solana")
    .flatMap((name) => networks.filter((net) => nativeChainId(net, name) === genesis).map((net) => `${name} ${net}`));
  // A local validator has a new genesis hash each time, so it can only be checked not to be a public network.
  if (actual === undefined && (network === "Devnet" || expected === null)) return;
  const serves = actual ?? `a chain with genesis hash ${genesis}`;
  throw new UserError(`The RPC for ${chain} ${network} serves ${serves}. Correct its address.`, "unavailable");
}

function assertSupported({ chain }: Connection, version: string | null | undefined): asserts version is string {
  if (!version) throw new UserError(`${chain}: the manager does not tell its version, so it is not one we know.`);
  if (SUPPORTED_VERSION.test(version)) return;
  throw new UserError(`${chain}: the manager is NTT ${version}. The console knows versions 1, 2 and 3 on Solana.`);
}

/** Sends the first round trip: all that can be derived from the manager's address, and all that is guessed. */
function firstRound(loader: Loader, manager: Address, guesses: Guesses, carried?: SolanaState) {
  const { connection } = loader;
  const { coreBridge } = connection;
  const { chains, candidates, enabled, payer } = guesses;
  const fixed = [pda.config(manager), pda.outboxLimit(manager), pda.programData(manager), CLOCK_SYSVAR, RENT_SYSVAR];
  const transceivers = enabled.filter((id) => id !== manager);
  loader.guess(guesses.accounts);
  // lib/rpc checks the chain of such an endpoint by itself, now and then and after any failure.
  const isChecked = carried !== undefined && connection.endpoints.every(({ identity }) => identity !== undefined);
  // A wrong guess can make this probe fail. The next probe uses what was really read, and reports any failure.
  const guessedProbe = () =>
    payer === null ? null : probe(connection, { payer, manager, transceivers }).catch(() => undefined);
  const answers = Promise.all([
    isChecked ? null : connection.rpc.request<string>("getGenesisHash"),
    Promise.all(fixed.map(loader.load)),
    coreBridge === null ? null : loader.load(pda.bridge(coreBridge)),
    readByChain(loader, ntt.MANAGER_PEERS, { program: manager, chains }),
    knownRegistrations(loader, manager, candidates),
    guesses.expectsUnnamed ? listRegistrations(connection, manager) : null,
    carried ? carriedProbe(loader, carried) : guessedProbe(),
    ...enabled.map((address) => readTransceiver(loader, { address, chains }).then(() => null)),
  ]);
  loader.flush();
  return answers;
}

function rateLimit(stored: ntt.StoredLimit, { decimals }: Token, time: number): RateLimit {
  return { limit: { units: stored.limit, decimals }, capacity: { units: ntt.capacityAt(stored, time), decimals } };
}

/** Reads a manager through a loader, which may hold the accounts that a simulation left. */
export async function readWith(loader: Loader, options: ReadOptions, carried?: SolanaState): Promise<SolanaState> {
  const { connection } = loader;
  const { network, chain, coreBridge } = connection;
  const { manager } = options.desired;
  const guesses = guessesFor(connection, options);
  const { chains, multisigs } = guesses;
  const [genesis, fixed, bridge, peers, guessed, listed, probed] = await firstRound(loader, manager, guesses, carried);
  const [configAccount, outboxAccount, programData, clock, rent] = fixed;
  const firstVersion = probed?.answers.get(manager);

  if (genesis !== null) assertGenesis(connection, genesis);
  // An unknown version keeps its accounts elsewhere, so report the version rather than the missing accounts.
  if (firstVersion) assertSupported(connection, firstVersion);
  const config = ntt.parseConfig(configAccount, manager);
  const outbox = ntt.parseOutboxLimit(outboxAccount, manager);
  const refusal = (message: string): UserError => new UserError([{ path: `chains.${chain}.manager`, message }]);
  if (config === null || outbox === null) {
    throw refusal(`${manager} is not an initialised NTT manager. Check the address and the RPC.`);
  }
  if (config.chainId !== wormholeChainId(chain)) {
    throw refusal(`The manager ${manager} was initialised for ${chainOfId(config.chainId)}.`);
  }
  if (!clock || !rent) throw new UserError(`The RPC for ${chain} did not give the clock and rent.`, "unavailable");
  const program = parseLoaderAccount(programData);

  async function controllersOf(addresses: (Address | null | undefined)[], search: boolean): Promise<Controller[]> {
    const known = options.previous?.controllers;
    return Promise.all(
      [...new Set(addresses)]
        .filter((address): address is Address => typeof address === "string" && address !== pda.upgradeLock(manager))
        .map((address) => readController(loader, { address, multisigs, previous: known?.[address], search })),
    );
  }
  const holders = [config.owner, config.pendingOwner, options.desired.owner];
  const owners = controllersOf(holders, true);
  // These matter only to an upgrade or a change of minter, and often belong to other programs. A search of their
  // history would slow each reading of a healthy deployment.
  const others = (holder: Address | null | undefined, search = false): Promise<Controller[]> =>
    controllersOf(holders.includes(holder) ? [] : [holder], search);

  async function withTransceivers({ enabled, owner }: ntt.Config) {
    const isComplete = enabled.every((id) => guessed.some((known) => known.id === id));
    const registrations = [...guessed, ...(listed ?? (isComplete ? [] : await listRegistrations(connection, manager)))];
    const ids = enabled.map((id) => registrations.find((r) => r.id === id)?.transceiver ?? unnamedTransceiver(id));
    const named = ids.filter((id) => !isUnnamedTransceiver(id));
    // Waiting for the balance of an owner that was not guessed would cost the round trip that trying it may save.
    const likely = [probed === null ? null : guesses.payer, guesses.accounts.includes(owner) ? null : owner];
    const payers = feePayers(connection, { likely, controllers: () => owners });
    const transceivers = named.filter((id) => id !== manager);
    const [accounts, { answers, payer }] = await Promise.all([
      Promise.all(named.map((address) => readTransceiver(loader, { address, chains }))),
      completeProbe(connection, { payers, manager, transceivers, known: probed ?? null }),
    ]);
    return { ids, accounts, answers, payer, registered: [...new Set(registrations.map((r) => r.transceiver))] };
  }

  async function withToken(config: ntt.Config) {
    const token = await readToken(loader, manager, config);
    const needsMinter = config.mode === "burning" && !token.minting?.managerCanMint;
    return { token, admins: await others(token.minting?.admin, needsMinter) };
  }

  const peerChains = entriesOf(peers).map(([peerChain]) => peerChain);
  const [{ ids, accounts, answers, payer, registered }, { token, admins }, inbox, ...controllers] = await Promise.all([
    withTransceivers(config),
    withToken(config),
    readByChain(loader, ntt.INBOX_LIMITS, { program: manager, chains: peerChains }),
    others(program?.authority),
    owners,
  ]);
  const version = answers.get(manager);
  assertSupported(connection, version);

  const transceivers = ids.map((address): Transceiver => {
    const found = accounts.find((item) => item.address === address);
    return {
      address,
      emitter: found ? pda.emitter(address) : address,
      type: address === manager || answers.get(address) === "wormhole" ? "wormhole" : "other",
      owner: config.owner,
      pauser: null,
      version: address === manager ? version : null,
      implementation: found?.implementation ?? null,
      peers: found?.peers ?? {},
      relaying: null,
    };
  });
  const time = clockTime(clock);
  const core = bridge?.owner === coreBridge ? bridge : null;
  return {
    network,
    chain,
    block: loader.slot(),
    time,
    manager,
    version,
    implementation: program && pda.programData(manager),
    program: { deployedSlot: program?.deployedSlot ?? 0, upgradeAuthority: program?.authority ?? null },
    mode: config.mode,
    paused: config.paused,
    owner: config.owner,
    pendingOwner: config.pendingOwner,
    pauser: null,
    token,
    threshold: config.threshold,
    transceivers,
    peers,
    outbound: rateLimit(outbox, token, time),
    inbound: Object.fromEntries(entriesOf(inbox).map(([peer, stored]) => [peer, rateLimit(stored, token, time)])),
    rateLimitSeconds: ntt.RATE_LIMIT_SECONDS,
    messageFee: core ? coreMessageFee(core) : 0n,
    rentPerByte: rentPerByte(rent),
    controllers: Object.fromEntries([...controllers.flat(), ...admins].map((holder) => [holder.address, holder])),
    solana: {
      coreBridge: core && coreBridge,
      feePayer: payer,
      registered,
      posted: accounts.filter(({ hasPosted }) => hasPosted).map(({ address }) => address),
      shimmed: accounts.filter(({ usesShim }) => usesShim).map(({ address }) => address),
      deployedSlots: Object.fromEntries(
        accounts.flatMap(({ address, deployedSlot }) =>
          address === manager || deployedSlot === undefined ? [] : [[address, deployedSlot]],
        ),
      ),
    },
  };
}

export function read(connection: Connection, options: ReadOptions): Promise<SolanaState> {
  const { desired, previous } = options;
  const isSame = previous?.manager === desired.manager;
  const own = { ...options, previous: isSame ? previous : undefined };
  return readWith(createLoader(connection), own, carriedFrom(own));
}

export async function head(connection: Connection): Promise<Head> {
  const { slot, accounts } = await getAccounts(connection, [CLOCK_SYSVAR]);
  if (!accounts[0]) throw new RpcUnreachable("The RPC did not give the clock.");
  return { block: slot, time: clockTime(accounts[0]) };
}

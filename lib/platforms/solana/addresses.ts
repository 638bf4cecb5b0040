import type { Address } from "@/lib/ntt/address";
import { wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import { addressBytes, uintBytes } from "./bytes";
import { findAddress } from "./pda";
import { ASSOCIATED_TOKEN_PROGRAM, METADATA_PROGRAM, POST_MESSAGE_SHIM, UPGRADEABLE_LOADER } from "./program-ids";

/** A chain id is big-endian in a seed, though little-endian in an argument. */
export const chainSeed = (id: number): Uint8Array => uintBytes(id, 2).reverse();

const named =
  (seed: string) =>
  (program: Address): Address =>
    findAddress(program, [seed]);

const perChain =
  (seed: string) =>
  (program: Address, chain: PeerChain): Address =>
    findAddress(program, [seed, chainSeed(wormholeChainId(chain))]);

export const PEER_SEED = "peer";
export const TRANSCEIVER_PEER_SEED = "transceiver_peer";

/** The addresses of NTT's accounts, and of those around it. The first argument is the program that they belong to. */
export const pda = {
  config: named("config"),
  outboxLimit: named("outbox_rate_limit"),
  tokenAuthority: named("token_authority"),
  upgradeLock: named("upgrade_lock"),
  peer: perChain(PEER_SEED),
  inboxLimit: perChain("inbox_rate_limit"),
  registration: (manager: Address, transceiver: Address): Address =>
    findAddress(manager, ["registered_transceiver", addressBytes(transceiver)]),
  custody: (manager: Address, { mint, tokenProgram }: { mint: Address; tokenProgram: Address }): Address =>
    findAddress(ASSOCIATED_TOKEN_PROGRAM, [pda.tokenAuthority(manager), tokenProgram, mint].map(addressBytes)),

  emitter: named("emitter"),
  transceiverPeer: perChain(TRANSCEIVER_PEER_SEED),
  shimMessage: (transceiver: Address): Address =>
    findAddress(POST_MESSAGE_SHIM, [addressBytes(pda.emitter(transceiver))]),
  eventAuthority: named("__event_authority"),

  bridge: named("Bridge"),
  feeCollector: named("fee_collector"),
  sequence: (core: Address, transceiver: Address): Address =>
    findAddress(core, ["Sequence", addressBytes(pda.emitter(transceiver))]),

  programData: (program: Address): Address => findAddress(UPGRADEABLE_LOADER, [addressBytes(program)]),
  metadata: (mint: Address): Address =>
    findAddress(METADATA_PROGRAM, ["metadata", addressBytes(METADATA_PROGRAM), addressBytes(mint)]),
};

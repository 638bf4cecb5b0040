import { concatBytes } from "@noble/hashes/utils";
import type { Address, UniversalAddress } from "@/lib/ntt/address";
import type { SolanaAccountMeta, SolanaCall } from "@/lib/ntt/call";
import { wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import { pda } from "./addresses";
import { addressBytes, discriminator, fromHex, toHex, uintBytes } from "./bytes";
import { CLOCK_SYSVAR, POST_MESSAGE_SHIM, RENT_SYSVAR, SYSTEM_PROGRAM, UPGRADEABLE_LOADER } from "./program-ids";

// Each instruction is spelled out once, here. The decoder builds it again from what it read, and compares.

/** The sender of a call also pays its rent. */
export interface Caller {
  manager: Address;
  sender: Address;
}

export const LOADER_UPGRADE = uintBytes(3, 4);
/** The token program's `SetAuthority`, for the authority to mint, to an address that follows. */
export const SET_MINT_AUTHORITY = Uint8Array.of(6, 0, 1);

const reads = (address: Address): SolanaAccountMeta => ({ address, signer: false, writable: false });
const writes = (address: Address): SolanaAccountMeta => ({ address, signer: false, writable: true });
const signs = (address: Address): SolanaAccountMeta => ({ address, signer: true, writable: false });
const pays = (address: Address): SolanaAccountMeta => ({ address, signer: true, writable: true });

const chainBytes = (chain: PeerChain): Uint8Array => uintBytes(wormholeChainId(chain), 2);

function call(program: Address, accounts: SolanaAccountMeta[], data: Uint8Array[]): SolanaCall {
  return { platform: "solana", program, accounts, data: toHex(concatBytes(...data)) };
}

/** A call to an Anchor program, by the instruction's name. */
export function anchorCall(
  program: Address,
  name: string,
  accounts: SolanaAccountMeta[] = [],
  args: Uint8Array[] = [],
): SolanaCall {
  return call(program, accounts, [discriminator("global", name), ...args]);
}

export function setPeer(
  { manager, sender }: Caller,
  peer: { chain: PeerChain; address: UniversalAddress; limit: bigint; decimals: number },
): SolanaCall {
  const created = [pda.peer(manager, peer.chain), pda.inboxLimit(manager, peer.chain)].map(writes);
  return anchorCall(
    manager,
    "set_peer",
    [pays(sender), signs(sender), reads(pda.config(manager)), ...created, reads(SYSTEM_PROGRAM)],
    [chainBytes(peer.chain), fromHex(peer.address), uintBytes(peer.limit, 8), uintBytes(peer.decimals, 1)],
  );
}

export function setWormholePeer(
  { manager, sender }: Caller,
  { transceiver, chain, address }: { transceiver: Address; chain: PeerChain; address: UniversalAddress },
): SolanaCall {
  const peer = writes(pda.transceiverPeer(transceiver, chain));
  const accounts = [reads(pda.config(manager)), signs(sender), pays(sender), peer, reads(SYSTEM_PROGRAM)];
  return anchorCall(transceiver, "set_wormhole_peer", accounts, [chainBytes(chain), fromHex(address)]);
}

export function setOutboundLimit({ manager, sender }: Caller, limit: bigint): SolanaCall {
  const accounts = [reads(pda.config(manager)), signs(sender), writes(pda.outboxLimit(manager))];
  return anchorCall(manager, "set_outbound_limit", accounts, [uintBytes(limit, 8)]);
}

export function setInboundLimit(
  { manager, sender }: Caller,
  { chain, limit }: { chain: PeerChain; limit: bigint },
): SolanaCall {
  const accounts = [reads(pda.config(manager)), signs(sender), writes(pda.inboxLimit(manager, chain))];
  return anchorCall(manager, "set_inbound_limit", accounts, [uintBytes(limit, 8), chainBytes(chain)]);
}

export function setPaused({ manager, sender }: Caller, paused: boolean): SolanaCall {
  return anchorCall(manager, "set_paused", [signs(sender), writes(pda.config(manager))], [uintBytes(+paused, 1)]);
}

export function setThreshold({ manager, sender }: Caller, threshold: number): SolanaCall {
  return anchorCall(manager, "set_threshold", [signs(sender), writes(pda.config(manager))], [uintBytes(threshold, 1)]);
}

export function registerTransceiver({ manager, sender }: Caller, transceiver: Address): SolanaCall {
  return anchorCall(manager, "register_transceiver", [
    writes(pda.config(manager)),
    signs(sender),
    pays(sender),
    reads(transceiver),
    writes(pda.registration(manager, transceiver)),
    reads(SYSTEM_PROGRAM),
  ]);
}

export function deregisterTransceiver({ manager, sender }: Caller, transceiver: Address): SolanaCall {
  const accounts = [writes(pda.config(manager)), signs(sender), reads(pda.registration(manager, transceiver))];
  return anchorCall(manager, "deregister_transceiver", accounts);
}

export function transferOwnership({ manager, sender }: Caller, newOwner: Address): SolanaCall {
  return anchorCall(manager, "transfer_ownership", [
    writes(pda.config(manager)),
    signs(sender),
    reads(newOwner),
    reads(pda.upgradeLock(manager)),
    writes(pda.programData(manager)),
    reads(UPGRADEABLE_LOADER),
  ]);
}

export function claimOwnership({ manager, sender }: Caller): SolanaCall {
  return anchorCall(manager, "claim_ownership", [
    writes(pda.config(manager)),
    reads(pda.upgradeLock(manager)),
    signs(sender),
    writes(pda.programData(manager)),
    reads(UPGRADEABLE_LOADER),
  ]);
}

interface Mint {
  mint: Address;
  tokenProgram: Address;
}

export function acceptTokenAuthority({ manager, sender }: Caller, { mint, tokenProgram }: Mint): SolanaCall {
  // Anchor writes an optional account that is absent, here a token multisig, as the program's own id.
  const rest = [pda.tokenAuthority(manager), manager, tokenProgram].map(reads);
  const accounts = [reads(pda.config(manager)), writes(mint), ...rest, signs(sender)];
  return anchorCall(manager, "accept_token_authority", accounts);
}

export function setMintAuthority({ manager, sender }: Caller, { mint, tokenProgram }: Mint): SolanaCall {
  const data = [SET_MINT_AUTHORITY, addressBytes(pda.tokenAuthority(manager))];
  return call(tokenProgram, [writes(mint), signs(sender)], data);
}

/** The buffer is closed, and its rent goes to the sender. */
export function upgradeProgram(
  sender: Address,
  { program, buffer }: { program: Address; buffer: Address },
): SolanaCall {
  const written = [pda.programData(program), program, buffer, sender].map(writes);
  return call(
    UPGRADEABLE_LOADER,
    [...written, reads(RENT_SYSVAR), reads(CLOCK_SYSVAR), signs(sender)],
    [LOADER_UPGRADE],
  );
}

export interface Broadcast {
  transceiver: Address;
  core: Address;
  /** A new account for the message, which must sign. Null for a transceiver that posts through the Wormhole shim. */
  message: Address | null;
  subject: { mint: Address } | { chain: PeerChain };
}

export function broadcast({ manager, sender }: Caller, { transceiver, core, message, subject }: Broadcast): SolanaCall {
  const shim = message === null ? [POST_MESSAGE_SHIM, pda.eventAuthority(POST_MESSAGE_SHIM)] : [];
  const accounts = [
    pays(sender),
    reads(pda.config(manager)),
    reads("mint" in subject ? subject.mint : pda.transceiverPeer(transceiver, subject.chain)),
    message === null ? writes(pda.shimMessage(transceiver)) : pays(message),
    reads(pda.emitter(transceiver)),
    ...[pda.bridge(core), pda.feeCollector(core), pda.sequence(core, transceiver)].map(writes),
    ...[core, SYSTEM_PROGRAM, ...shim, CLOCK_SYSVAR, RENT_SYSVAR].map(reads),
  ];
  if ("mint" in subject) return anchorCall(transceiver, "broadcast_wormhole_id", accounts);
  return anchorCall(transceiver, "broadcast_wormhole_peer", accounts, [chainBytes(subject.chain)]);
}

export function transferLamports({ from, to, lamports }: { from: Address; to: Address; lamports: bigint }): SolanaCall {
  return call(SYSTEM_PROGRAM, [pays(from), writes(to)], [uintBytes(2, 4), uintBytes(lamports, 8)]);
}

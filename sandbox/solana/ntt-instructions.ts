import { PublicKey, TransactionInstruction } from "@solana/web3.js";
import { hexToBytes } from "viem";
import { toUniversal, type Address } from "@/lib/ntt/address";
import { wormholeChainId } from "@/lib/ntt/chains";
import type { SandboxPeer } from "@/sandbox/types";
import { addressBytes, derive, SYSTEM_PROGRAM, UPGRADEABLE_LOADER } from "./accounts";
import { programDataAddress } from "./cluster-layouts";
import { codec, discriminator, u64 } from "./layout-items";
import { chainSeed, setPeerArgs, setTransceiverPeerArgs } from "./ntt-layouts";

/** A manager, and the key that acts on it and pays any rent. */
export interface NttAdmin {
  manager: Address;
  owner: Address;
}

type Key = [address: Address, access?: "write" | "sign" | "pay"];

function instruction(
  program: Address,
  name: string,
  keys: Key[],
  args: Uint8Array = new Uint8Array(),
): TransactionInstruction {
  return new TransactionInstruction({
    programId: new PublicKey(program),
    keys: keys.map(([address, access]) => ({
      pubkey: new PublicKey(address),
      isSigner: access === "sign" || access === "pay",
      isWritable: access === "write" || access === "pay",
    })),
    data: Buffer.concat([discriminator(`global:${name}`), args]),
  });
}

const configOf = (manager: Address): Address => derive(manager, "config").address;

export function registerTransceiver({ manager, owner }: NttAdmin, transceiver: Address): TransactionInstruction {
  return instruction(manager, "register_transceiver", [
    [configOf(manager), "write"],
    [owner, "sign"],
    [owner, "pay"],
    [transceiver],
    [derive(manager, "registered_transceiver", addressBytes(transceiver)).address, "write"],
    [SYSTEM_PROGRAM],
  ]);
}

export function setOutboundLimit({ manager, owner }: NttAdmin, limit: bigint): TransactionInstruction {
  const keys: Key[] = [[configOf(manager)], [owner, "sign"], [derive(manager, "outbox_rate_limit").address, "write"]];
  return instruction(manager, "set_outbound_limit", keys, codec(u64).encode(limit));
}

/** Registers a remote manager and its transceiver. */
export function setPeers(
  { manager, owner }: NttAdmin,
  { peer, transceiver, limit }: { peer: SandboxPeer; transceiver: Address; limit: bigint },
): TransactionInstruction[] {
  const chainId = wormholeChainId(peer.chain);
  const created = (program: Address, seed: string): Key => [derive(program, seed, chainSeed(chainId)).address, "write"];
  const config: Key = [configOf(manager)];
  return [
    instruction(
      manager,
      "set_peer",
      [
        [owner, "pay"],
        [owner, "sign"],
        config,
        created(manager, "peer"),
        created(manager, "inbox_rate_limit"),
        [SYSTEM_PROGRAM],
      ],
      setPeerArgs.encode({ chainId, address: hexToBytes(toUniversal(peer.manager)), limit, decimals: peer.decimals }),
    ),
    instruction(
      transceiver,
      "set_wormhole_peer",
      [config, [owner, "sign"], [owner, "pay"], created(transceiver, "transceiver_peer"), [SYSTEM_PROGRAM]],
      setTransceiverPeerArgs.encode({ chainId, address: hexToBytes(toUniversal(peer.emitter)) }),
    ),
  ];
}

/** The two steps of a handover: the owner sends the first, and the new owner the second. */
export function ownershipSteps(
  { manager, owner }: NttAdmin,
  newOwner: Address,
): { transfer: TransactionInstruction; claim: TransactionInstruction } {
  const config: Key = [configOf(manager), "write"];
  const lock: Key = [derive(manager, "upgrade_lock").address];
  const program: Key[] = [[programDataAddress(manager), "write"], [UPGRADEABLE_LOADER]];
  return {
    transfer: instruction(manager, "transfer_ownership", [config, [owner, "sign"], [newOwner], lock, ...program]),
    claim: instruction(manager, "claim_ownership", [config, lock, [newOwner, "sign"], ...program]),
  };
}

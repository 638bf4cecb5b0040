import type { Address } from "@/lib/ntt/address";
import { addressBytes, CLOCK_SYSVAR, RENT_SYSVAR, TOKEN_PROGRAMS } from "@/sandbox/solana/accounts";
import { splMint, wormholeBridge } from "@/sandbox/solana/cluster-layouts";
import { codec, u16 } from "@/sandbox/solana/layout-items";
import { chainSeed, nttConfig, setTransceiverPeerArgs, transceiverPeer } from "@/sandbox/solana/ntt-layouts";
import { CORE_PROGRAM } from "@/sandbox/solana/programs";
import type { Context, Handlers, Named, Seeds } from "./anchor";
import { anchorError } from "./anchor-errors";
import { invokePostMessage } from "./core";
import { requireOwner } from "./ntt-config";
import { transfer } from "./system";

const INFO_PREFIX = Buffer.from("9c23bd3b", "hex");
const REGISTRATION_PREFIX = Buffer.from("18fc67c2", "hex");

/** Takes the accounts that post a message, and returns the function that does. Without `seeds`, the message signs. */
export function takeWormhole(context: Context, payer: Named, seeds?: Seeds): (payload: Uint8Array) => void {
  const message = seeds ? context.take("wormhole_message") : context.takeSigner("wormhole_message");
  const emitter = context.take("emitter");
  const bridge = context.takeAccount("bridge", wormholeBridge, [CORE_PROGRAM]);
  const feeCollector = context.take("fee_collector");
  const sequence = context.take("sequence");
  context.takeProgram("program", [CORE_PROGRAM]);
  context.takeProgram();
  for (const [name, address] of Object.entries({ clock: CLOCK_SYSVAR, rent: RENT_SYSVAR })) {
    if (context.take(name).address !== address) throw anchorError("AccountSysvarMismatch", { name });
  }
  context.mutable(bridge, feeCollector, sequence, payer);

  return (payload) => {
    context.mutable(message);
    if (seeds) context.derived(message, seeds);
    context.derived(emitter, ["emitter"]);
    const { fee } = bridge.value;
    if (fee > 0n) transfer(context.call, { from: payer.address, to: feeCollector.address, lamports: fee });
    invokePostMessage(context.call, { bridge, message, emitter, sequence, payer, feeCollector }, payload);
  };
}

/** The Wormhole transceiver, whether built into `manager` or a program of its own. */
export function transceiverHandlers(manager: Address): Handlers {
  return {
    set_wormhole_peer(context) {
      const { chainId, address } = context.args(setTransceiverPeerArgs);
      const config = context.takeAccount("config", nttConfig, [manager]);
      const owner = context.takeSigner("owner");
      const payer = context.takeSigner("payer");
      const peer = context.take("peer");
      context.takeProgram();
      const seeds = ["transceiver_peer", chainSeed(chainId)];
      context.create(peer, { type: transceiverPeer, seeds, payer }, (bump) => ({ bump, address }));
      requireOwner(config, owner);
    },

    broadcast_wormhole_id(context) {
      const payer = context.takeSigner("payer");
      const config = context.takeAccount("config", nttConfig, [manager]).value;
      const mint = context.takeAccount("mint", splMint, TOKEN_PROGRAMS);
      const post = takeWormhole(context, payer);
      if (mint.address !== config.mint) throw anchorError("ConstraintAddress", mint);
      const [mode, decimals] = [Buffer.of(config.mode === "burning" ? 1 : 0), Buffer.of(mint.value.decimals)];
      post(Buffer.concat([INFO_PREFIX, addressBytes(manager), mode, addressBytes(mint.address), decimals]));
    },

    broadcast_wormhole_peer(context) {
      const chainId = context.args(codec(u16));
      const payer = context.takeSigner("payer");
      context.takeAccount("config", nttConfig, [manager]);
      const peer = context.takeAccount("peer", transceiverPeer);
      const post = takeWormhole(context, payer);
      context.derived(peer, ["transceiver_peer", chainSeed(chainId)]);
      post(Buffer.concat([REGISTRATION_PREFIX, chainSeed(chainId), peer.value.address]));
    },
  };
}

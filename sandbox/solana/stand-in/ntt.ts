import type { Address } from "@/lib/ntt/address";
import { bool, codec } from "@/sandbox/solana/layout-items";
import { NTT_IDLS, nttConfig } from "@/sandbox/solana/ntt-layouts";
import { NTT_PROGRAMS, type NttVersion } from "@/sandbox/solana/programs";
import { anchorProgram, type Context } from "./anchor";
import type { Program } from "./call";
import { requireOwner } from "./ntt-config";
import { inboundHandlers } from "./ntt-inbound";
import { limitHandlers } from "./ntt-limits";
import { acceptTokenAuthority, claimOwnership, transferOwnership } from "./ntt-ownership";
import { deregisterTransceiver, registerTransceiver, setThreshold } from "./ntt-registry";
import { transceiverHandlers } from "./ntt-transceiver";
import { carrierHandlers, markOutboxItemAsReleased } from "./ntt-wormhole";

function setPaused(context: Context): void {
  const paused = context.args(codec(bool));
  const owner = context.takeSigner("owner");
  const config = context.takeAccount("config", nttConfig);
  context.mutable(config);
  requireOwner(config, owner);
  context.save(config, { paused });
}

export function nttManager(version: NttVersion): Program {
  const major = parseInt(version);
  const instructions = NTT_IDLS[version].instructions.map(({ name }) => name);
  return anchorProgram(instructions, {
    version: (context) => context.returnText(version),
    set_paused: setPaused,
    register_transceiver: (context) => registerTransceiver(context, major),
    transfer_ownership: (context) => transferOwnership(context, { major, oneStep: false }),
    transfer_ownership_one_step_unchecked: (context) => transferOwnership(context, { major, oneStep: true }),
    claim_ownership: claimOwnership,
    set_threshold: setThreshold,
    deregister_transceiver: deregisterTransceiver,
    accept_token_authority: acceptTokenAuthority,
    mark_outbox_item_as_released: markOutboxItemAsReleased,
    ...limitHandlers(major),
    ...inboundHandlers(major),
    ...carrierHandlers(NTT_PROGRAMS[version]),
    ...transceiverHandlers(NTT_PROGRAMS[version]),
  });
}

export function standaloneTransceiver(manager: Address): Program {
  const wormhole = NTT_IDLS["3.0.0"].instructions.flatMap(({ name }) => (name.includes("Wormhole") ? name : []));
  return anchorProgram(["transceiverType", ...wormhole], {
    transceiver_type: (context) => context.returnText("wormhole"),
    ...transceiverHandlers(manager),
    ...carrierHandlers(manager),
  });
}

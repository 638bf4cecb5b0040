import type { Address } from "@/lib/ntt/address";
import { bool, codec } from "@/sandbox/solana/layout-items";
import { nttConfig } from "@/sandbox/solana/ntt-layouts";
import { NTT_PROGRAMS, type NttVersion } from "@/sandbox/solana/programs";
import { anchorProgram, notModelled, type Context, type Handlers } from "./anchor";
import type { Program } from "./call";
import { requireOwner } from "./ntt-config";
import { limitHandlers } from "./ntt-limits";
import { acceptTokenAuthority, claimOwnership, transferOwnership } from "./ntt-ownership";
import { deregisterTransceiver, registerTransceiver, setThreshold } from "./ntt-registry";
import { transceiverHandlers } from "./ntt-transceiver";

const ADDED_IN_3: Handlers = {
  set_threshold: setThreshold,
  deregister_transceiver: deregisterTransceiver,
  accept_token_authority: acceptTokenAuthority,
  transfer_ownership_one_step_unchecked: (context) => transferOwnership(context, { major: 3, oneStep: true }),
  ...notModelled(
    "accept_token_authority_from_multisig",
    "set_token_authority",
    "set_token_authority_one_step_unchecked",
    "revert_token_authority",
    "claim_token_authority",
    "claim_token_authority_to_multisig",
    "mark_outbox_item_as_released",
  ),
};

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
  return anchorProgram({
    version: (context) => context.returnText(version),
    set_paused: setPaused,
    register_transceiver: (context) => registerTransceiver(context, major),
    transfer_ownership: (context) => transferOwnership(context, { major, oneStep: false }),
    claim_ownership: claimOwnership,
    ...limitHandlers(major),
    ...transceiverHandlers(NTT_PROGRAMS[version]),
    ...notModelled(
      "initialize",
      "transfer_burn",
      "transfer_lock",
      "redeem",
      "release_inbound_mint",
      "release_inbound_unlock",
    ),
    ...(major >= 2 && notModelled("initialize_lut")),
    ...(major >= 3 && ADDED_IN_3),
  });
}

export function standaloneTransceiver(manager: Address): Program {
  return anchorProgram({
    transceiver_type: (context) => context.returnText("wormhole"),
    ...transceiverHandlers(manager),
  });
}

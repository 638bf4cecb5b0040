import { broadcast } from "./broadcast";
import { burner } from "./burner";
import { claimOwner } from "./claim-owner";
import { inboundLimit } from "./inbound-limit";
import { managerPeer } from "./manager-peer";
import { minter } from "./minter";
import { outboundLimit } from "./outbound-limit";
import { owner } from "./owner";
import { paused } from "./paused";
import { pauser } from "./pauser";
import { relaying } from "./relaying";
import { threshold } from "./threshold";
import { transceiverAdd } from "./transceiver-add";
import { transceiverPauser } from "./transceiver-pauser";
import { transceiverPeer } from "./transceiver-peer";
import { transceiverRemove } from "./transceiver-remove";
import { unrecognized } from "./unrecognized";
import { upgrade } from "./upgrade";

/** Every kind of change, in the order that a diff of two readings lists them. */
export const kinds = {
  "transceiver-add": transceiverAdd,
  "transceiver-remove": transceiverRemove,
  paused,
  "outbound-limit": outboundLimit,
  "manager-peer": managerPeer,
  "inbound-limit": inboundLimit,
  "transceiver-peer": transceiverPeer,
  "transceiver-pauser": transceiverPauser,
  relaying,
  threshold,
  pauser,
  upgrade,
  minter,
  burner,
  "claim-owner": claimOwner,
  owner,
  broadcast,
  unrecognized,
};

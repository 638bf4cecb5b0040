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
import { signerAdd } from "./signer-add";
import { signerRemove } from "./signer-remove";
import { signerReplace } from "./signer-replace";
import { signerThreshold } from "./signer-threshold";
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
  "signer-replace": signerReplace,
  "signer-add": signerAdd,
  "signer-threshold": signerThreshold,
  "signer-remove": signerRemove,
  broadcast,
  unrecognized,
};

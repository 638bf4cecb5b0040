import type { Address } from "@/lib/ntt/address";
import { discriminator } from "@/lib/platforms/solana/bytes";
import { addressBytes, sameBytes } from "@/sandbox/solana/accounts";
import { postedVaa } from "@/sandbox/solana/cluster-layouts";
import { bool, codec } from "@/sandbox/solana/layout-items";
import {
  chainSeed,
  outboxItem,
  registeredTransceiver,
  transceiverMessage,
  transceiverPeer,
} from "@/sandbox/solana/ntt-layouts";
import { CORE_PROGRAM } from "@/sandbox/solana/programs";
import type { Context, Handlers, Loaded } from "./anchor";
import { anchorError, nttError } from "./anchor-errors";
import { decodeOr, keyOf } from "./call";
import { bitOf, requireEnabled, takeRunningConfig, type Config } from "./ntt-config";
import { wireMessage } from "./ntt-message";
import { takeWormhole } from "./ntt-transceiver";

/** The programs allocate more than a message needs. */
const MESSAGE_BYTES = 341;

/** Keeps a posted VAA's transfer under its source chain and id, so that one transceiver takes an id only once. */
function receiveMessage(context: Context, manager: Address): void {
  const payer = context.takeSigner("payer");
  const config = takeRunningConfig(context, manager).value;
  const peer = context.takeAccount("peer", transceiverPeer);
  const vaa = context.takeAccount("vaa", postedVaa, [CORE_PROGRAM]);
  const account = context.take("transceiver_message");
  context.takeProgram();
  const { chainId: fromChain, emitter, payload } = vaa.value;
  const message = decodeOr(wireMessage, payload, anchorError("AccountDidNotDeserialize", vaa));
  const seeds = ["transceiver_message", chainSeed(fromChain), message.id];
  context.create(account, { type: transceiverMessage, seeds, payer, size: MESSAGE_BYTES }, () => ({
    ...message,
    fromChain,
  }));
  context.derived(peer, ["transceiver_peer", chainSeed(fromChain)]);
  if (!sameBytes(peer.value.address, emitter)) throw nttError("InvalidTransceiverPeer", peer);
  if (message.toChain !== config.chainId) throw nttError("InvalidChainId", vaa);
}

interface Unsent {
  config: Config;
  item: Loaded<ReturnType<typeof outboxItem.decode>>;
  transceiver: Loaded<ReturnType<typeof registeredTransceiver.decode>>;
}

function takeUnsent(context: Context, manager: Address): Unsent {
  const config = takeRunningConfig(context, manager);
  const item = context.takeAccount("outbox_item", outboxItem, [manager]);
  const transceiver = context.takeAccount("transceiver", registeredTransceiver, [manager]);
  context.mutable(item);
  if (item.value.released & bitOf(transceiver.value.id)) throw nttError("MessageAlreadySent", item);
  requireEnabled(config, transceiver);
  return { config, item, transceiver };
}

const isDue = ({ now }: Context, { item }: Unsent): boolean => item.value.releaseAt <= now;

function markIfDue(context: Context, unsent: Unsent): void {
  const { item, transceiver } = unsent;
  if (isDue(context, unsent)) context.save(item, { released: item.value.released | bitOf(transceiver.value.id) });
}

/** How a standalone transceiver has the manager, which owns the item, record that it is sent. */
export function markOutboxItemAsReleased(context: Context): void {
  const signer = context.takeSigner("signer");
  const unsent = takeUnsent(context, context.call.program);
  context.derived(signer, ["outbox_item_signer"], unsent.transceiver.value.program);
  markIfDue(context, unsent);
  context.call.setReturnData(codec(bool).encode(isDue(context, unsent)));
}

function releaseOutbound(context: Context, manager: Address): void {
  const insist = context.args(codec(bool));
  const payer = context.takeSigner("payer");
  const unsent = takeUnsent(context, manager);
  const { config, item, transceiver } = unsent;
  const post = takeWormhole(context, payer, ["message", addressBytes(item.address)]);
  if (transceiver.value.program !== context.call.program) throw anchorError("ConstraintRaw", transceiver);
  if (manager === context.call.program) markIfDue(context, unsent);
  else {
    context.takeProgram("manager", [manager]);
    const signer = context.take("outbox_item_signer");
    context.derived(signer, ["outbox_item_signer"]);
    const keys = [keyOf(signer.address, { signer: true }), config, item, transceiver];
    const data = discriminator("global", "mark_outbox_item_as_released");
    context.call.invoke({ program: manager, keys, data }, [signer.address]);
  }
  if (!isDue(context, unsent)) {
    if (insist) throw nttError("CantReleaseYet");
    return;
  }
  const [id, sender] = [addressBytes(item.address), addressBytes(item.value.sender)];
  const [sourceManager, sourceToken] = [addressBytes(manager), addressBytes(config.value.mint)];
  post(wireMessage.encode({ ...item.value, id, sender, sourceManager, sourceToken }));
}

/** How the Wormhole transceiver carries transfers, whether built into `manager` or a program of its own. */
export function carrierHandlers(manager: Address): Handlers {
  return {
    receive_wormhole_message: (context) => receiveMessage(context, manager),
    release_wormhole_outbound: (context) => releaseOutbound(context, manager),
  };
}

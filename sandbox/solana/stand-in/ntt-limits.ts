import { codec, u64 } from "@/sandbox/solana/layout-items";
import {
  chainSeed,
  inboxRateLimit,
  managerPeer,
  nttConfig,
  outboxRateLimit,
  setInboundLimitArgs,
  setPeerArgs,
} from "@/sandbox/solana/ntt-layouts";
import type { Context, Handlers } from "./anchor";
import { nttError } from "./anchor-errors";
import { requireOwner } from "./ntt-config";
import { withLimit } from "./rate-limit";

function setPeer(context: Context, major: number): void {
  const { chainId, address, limit, decimals } = context.args(setPeerArgs);
  const payer = context.takeSigner("payer");
  const owner = context.takeSigner("owner");
  const config = context.takeAccount("config", nttConfig);
  const peer = context.take("peer");
  const inbox = context.take("inbox_rate_limit");
  context.takeProgram();
  const peerSeeds = ["peer", chainSeed(chainId)];
  const inboxSeeds = ["inbox_rate_limit", chainSeed(chainId)];
  const fresh = { limit, capacity: limit, updatedAt: 0n };

  if (major >= 3 && context.exists(peer)) {
    context.derived(peer, peerSeeds);
    context.derived(inbox, inboxSeeds);
    context.mutable(peer, inbox);
    context.save(context.load(peer, managerPeer), { address, decimals });
    const current = context.load(inbox, inboxRateLimit);
    context.save(current, current.value.updatedAt === 0n ? fresh : withLimit(current.value, limit, context.now));
  } else {
    context.create(peer, { type: managerPeer, seeds: peerSeeds, payer }, (bump) => ({ bump, address, decimals }));
    context.create(inbox, { type: inboxRateLimit, seeds: inboxSeeds, payer }, (bump) => ({ bump, ...fresh }));
  }
  context.mutable(payer);
  requireOwner(config, owner);
  if (major >= 3 && chainId === config.value.chainId) throw nttError("InvalidChainId", config);
}

/** Manager peers and rate limits. */
export function limitHandlers(major: number): Handlers {
  const notOwner = major >= 3 ? "ConstraintHasOne" : "ConstraintRaw";
  return {
    set_peer: (context) => setPeer(context, major),

    set_outbound_limit(context) {
      const limit = context.args(codec(u64));
      const config = context.takeAccount("config", nttConfig);
      const owner = context.takeSigner("owner");
      const outbox = context.takeAccount("rate_limit", outboxRateLimit);
      requireOwner(config, owner, notOwner);
      context.mutable(outbox);
      context.save(outbox, withLimit(outbox.value, limit, context.now));
    },

    set_inbound_limit(context) {
      const { limit, chainId } = context.args(setInboundLimitArgs);
      const config = context.takeAccount("config", nttConfig);
      const owner = context.takeSigner("owner");
      const inbox = context.takeAccount("rate_limit", inboxRateLimit);
      requireOwner(config, owner, notOwner);
      context.derived(inbox, ["inbox_rate_limit", chainSeed(chainId)]);
      context.mutable(inbox);
      context.save(inbox, withLimit(inbox.value, limit, context.now));
    },
  };
}

import { VersionedMessage } from "@solana/web3.js";
import { z } from "zod";
import { nativeChainId } from "@/lib/ntt/chains";
import { feeOf } from "@/sandbox/solana/fees";
import { VALIDATOR } from "@/sandbox/solana/genesis";
import { SLOTS_PER_EPOCH } from "@/sandbox/solana/ledger";
import { addressParam, API_VERSION, config, countParam, decodeBytes, INVALID_PARAMS } from "./method";
import { method, RpcError, withContext, type Method } from "./method";

const FEE_HISTORY_SLOTS = 150;

function parseMessage(text: string): VersionedMessage {
  try {
    return VersionedMessage.deserialize(decodeBytes(text, "base64"));
  } catch {
    throw new RpcError(INVALID_PARAMS, "failed to deserialize solana_message::versions::VersionedMessage");
  }
}

export const clusterMethods: Record<string, Method> = {
  getGenesisHash: () => nativeChainId("Testnet", "Solana"),
  getVersion: () => ({ "solana-core": API_VERSION, "feature-set": 0 }),
  getHealth: () => "ok",
  getSlot: ({ clock }) => clock.now().slot,
  getSlotLeader: () => VALIDATOR,
  getBlockHeight: ({ clock }) => clock.blockHeight(),
  getLatestBlockhash: (ledger) => withContext(ledger, ledger.clock.latestBlockhash()),

  isBlockhashValid: method(z.tuple([addressParam, config({})]), (ledger, [blockhash]) =>
    withContext(ledger, ledger.clock.isValid(blockhash)),
  ),

  getBlockTime: method(z.tuple([countParam]), ({ clock, history }, [slot]) => {
    if (slot > clock.now().slot) throw new RpcError(-32004, `Block not available for slot ${slot}`);
    return [...history.values()].find(({ time }) => time.slot === slot)?.time.unixTimestamp ?? clock.timeOfSlot(slot);
  }),

  getEpochInfo: ({ clock, history }) => {
    const { slot } = clock.now();
    return {
      absoluteSlot: slot,
      blockHeight: clock.blockHeight(),
      epoch: Math.floor(slot / SLOTS_PER_EPOCH),
      slotIndex: slot % SLOTS_PER_EPOCH,
      slotsInEpoch: SLOTS_PER_EPOCH,
      transactionCount: history.size,
    };
  },

  getFeeForMessage: method(z.tuple([z.string(), config({})]), (ledger, [text]) => {
    const message = parseMessage(text);
    return withContext(ledger, ledger.clock.isValid(message.recentBlockhash) ? feeOf(message) : null);
  }),

  // Nothing competes for blocks here, so the lowest price that landed is always zero.
  getRecentPrioritizationFees: method(z.tuple([z.array(addressParam).max(128).nullish()]), ({ clock }) => {
    const first = clock.now().slot - FEE_HISTORY_SLOTS + 1;
    return Array.from({ length: FEE_HISTORY_SLOTS }, (_, index) => ({ slot: first + index, prioritizationFee: 0 }));
  }),
};

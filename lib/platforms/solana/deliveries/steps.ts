import type { Address } from "@/lib/ntt/address";
import type { ChainState } from "@/lib/ntt/state";
import { discriminator, startsWith } from "../bytes";
import type { ExecutedInstruction, ExecutedTransaction } from "../history/executed";
import { UPGRADEABLE_LOADER } from "../program-ids";

const named = (...names: string[]): ((instruction: ExecutedInstruction) => boolean) => {
  const prefixes = names.map((name) => discriminator("global", name));
  return ({ data }) => prefixes.some((prefix) => startsWith(data, prefix));
};

const isRedeem = named("redeem");
const isRelease = named("release_inbound_mint", "release_inbound_mint_multisig", "release_inbound_unlock");
const isTransfer = named("transfer_burn", "transfer_lock");
const isRelay = named(
  ...["release_wormhole_outbound", "mark_outbox_item_as_released", "receive_wormhole_message"],
  ...["receive_wormhole_message_instruction_data", "receive_wormhole_message_account"],
);

/** What a transaction did to a manager. The accounts stand at the same places from NTT 1 to 3. */
export interface Steps {
  redeemed: { item: Address; message: Address; peer: Address }[];
  /** Inbox items. */
  released: Address[];
  /** Outbox items. */
  taken: Address[];
  mayChangeSettings: boolean;
}

export function stepsOf({ manager, transceivers }: ChainState, transaction: ExecutedTransaction): Steps {
  const all = transaction.err ? [] : transaction.instructions();
  const own = all.filter(({ program }) => program === manager);
  const programs = [manager, UPGRADEABLE_LOADER, ...transceivers.map(({ address }) => address)];
  const isRoutine = (each: ExecutedInstruction): boolean =>
    [isRedeem, isRelease, isTransfer, isRelay].some((is) => is(each));
  return {
    redeemed: own.filter(isRedeem).flatMap(({ accounts: [, , peer, message, , , item] }) => {
      return peer && message && item ? { item, message, peer } : [];
    }),
    released: own.filter(isRelease).flatMap(({ accounts }) => accounts[2] ?? []),
    taken: own.filter(isTransfer).flatMap(({ accounts }) => accounts[5] ?? []),
    mayChangeSettings: all.some((each) => programs.includes(each.program) && !isRoutine(each)),
  };
}

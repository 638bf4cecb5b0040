import { toUniversal, type Address } from "@/lib/ntt/address";
import { chainOfId, knownChains } from "@/lib/ntt/chains";
import { entriesOf, type ChainState } from "@/lib/ntt/state";
import { digestOf } from "@/lib/ntt/transfers/message";
import { arrivalKey } from "@/lib/ntt/transfers/transfer";
import type { Delivery, Managed } from "@/lib/platforms/deliveries";
import { pda } from "../addresses";
import { readerOf, toHex } from "../bytes";
import { getAccounts, type MaybeAccount } from "../client";
import { executedTransaction, isUnread } from "../history/executed";
import { CLOCK_SYSVAR } from "../program-ids";
import { clockTime } from "../read/native-accounts";
import { big, parseInboxItem } from "../transfers/items";
import { stepsOf } from "./steps";

const MESSAGE_BYTES = 213;

type Message = Pick<Delivery, "claim" | "sourceManager">;

/** What a transceiver's copy of a message says. It counts only if the inbox item's address follows from it. */
function messageOf({ chain, manager }: ChainState, item: Address, account: MaybeAccount): Message {
  if (!account || account.data.length < MESSAGE_BYTES) return { claim: null, sourceManager: null };
  const reader = readerOf(account.data, 8);
  const word = () => toHex(reader.bytes(32));
  const from = chainOfId(reader.uint(2));
  const [sourceManager, , messageId, sender] = [word(), word(), word(), word()];
  const amount = { units: reader.bigint(8), decimals: reader.uint(1) };
  const [sourceToken, to, recipient] = [word(), chainOfId(reader.uint(2)), word()];
  const digest = digestOf(from, { messageId, sender, amount, sourceToken, recipient, to });
  const isIt = arrivalKey({ to: chain, destinationManager: toUniversal(manager), digest }) === item;
  return { claim: isIt ? { messageId, standardDigest: digest } : null, sourceManager };
}

/** The inbox items that a transaction voted on or released, as they stand now. */
export async function deliveriesIn({ connection, state }: Managed, transaction: string): Promise<Delivery[]> {
  const { manager, token } = state;
  const found = await executedTransaction(connection, transaction);
  if (isUnread(found)) return [];
  const { redeemed, released } = stepsOf(state, found);
  const keys = [...new Set([...redeemed.map(({ item }) => item), ...released])];
  if (keys.length === 0) return [];

  const addresses = [CLOCK_SYSVAR, ...keys, ...redeemed.map(({ message }) => message)];
  const { accounts } = await getAccounts(connection, addresses, { offset: 0, length: MESSAGE_BYTES });
  const at = (address?: Address): MaybeAccount => accounts[addresses.indexOf(address ?? "")];
  const clock = at(CLOCK_SYSVAR);
  if (!clock) return [];
  const peers = [...entriesOf(state.peers).map(([peer]) => peer), ...knownChains];
  return keys.flatMap((key): Delivery[] => {
    const item = parseInboxItem(at(key), manager);
    if (item === null) return [];
    const redeem = redeemed.find((each) => each.item === key);
    const { notApproved, released: isReleased } = item.releaseStatus;
    return [
      {
        ...{ key, transaction, block: found.slot, time: found.blockTime ?? clockTime(clock) },
        step: isReleased ? "delivered" : notApproved ? "attested" : "queued",
        isRelease: redeem === undefined,
        from: (redeem && peers.find((peer) => pda.peer(manager, peer) === redeem.peer)) ?? null,
        ...messageOf(state, key, at(redeem?.message)),
        amount: { units: big(item.amount), decimals: token.decimals },
        recipient: item.recipientAddress.toBase58(),
      },
    ];
  });
}

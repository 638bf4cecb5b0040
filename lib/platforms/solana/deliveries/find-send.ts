import { fromUniversal, toUniversal, type Address, type Hex } from "@/lib/ntt/address";
import { chainContextOf } from "@/lib/ntt/transfers/chain-context";
import { messagesIn } from "@/lib/ntt/transfers/message";
import {
  absent,
  type Claim,
  type DeliveryReader,
  type Managed,
  type SendQuery,
  type SendResult,
} from "@/lib/platforms/deliveries";
import { RpcUnreachable } from "@/lib/rpc/connection";
import { getAccounts, programAccounts, signaturesFor, type MaybeAccount } from "../client";
import { executedTransaction, isUnread } from "../history/executed";
import { CLOCK_SYSVAR, POST_MESSAGE_SHIM } from "../program-ids";
import { clockTime } from "../read/native-accounts";
import { departureOf, OUTBOX, parseOutboxItem } from "../transfers/items";

/** An outbox item is named by the transaction that makes it, and by one for each transceiver. */
const MOST_TRANSACTIONS = 10;
/** Where the emitter signs, in the core's `post_message` and in the shim's. */
const EMITTER_PLACE = 2;

const ANOTHER = absent("the transfer with its id is another one", true);

/** The digest that a standard manager gives an outbox item, and whether any transceiver has sent it. */
function itemAt({ state }: Managed, address: Address, account: MaybeAccount): { digest: Hex; isSent: boolean } | null {
  const item = parseOutboxItem(account, state.manager);
  const departure = item && departureOf(address, item, { state, wormholeBits: -1n, time: 0, slot: 0 });
  return departure?.digest ? { digest: departure.digest, isSent: departure.sent !== undefined } : null;
}

/** The digests of what the transceivers published for an item. A custom manager adds a payload that the item lacks. */
async function publishedDigests({ connection, state }: Managed, item: Address): Promise<Hex[]> {
  const programs = [chainContextOf(state).core, POST_MESSAGE_SHIM];
  const emitters = state.transceivers.map(({ emitter }) => emitter);
  const listed = (await signaturesFor(connection, item, { limit: MOST_TRANSACTIONS })).filter(({ err }) => !err);
  const read = await Promise.all(listed.map(({ signature }) => executedTransaction(connection, signature)));
  return read
    .flatMap((transaction) => (isUnread(transaction) ? [] : transaction.instructions()))
    .filter(({ program, accounts }) => programs.includes(program) && emitters.includes(accounts[EMITTER_PLACE] ?? ""))
    .flatMap(({ data }) => messagesIn(data, [state.chain]))
    .flatMap(({ messageId, digest }) => (messageId === toUniversal(item) ? digest : []));
}

async function byId(
  managed: Managed,
  { matches }: SendQuery,
  { claim, account }: { claim: Claim; account: MaybeAccount },
): Promise<SendResult> {
  const address = fromUniversal(managed.state.chain, claim.messageId);
  const item = itemAt(managed, address, account);
  if (item === null) return absent("no transfer has been given its id");
  if (!item.isSent) return absent("the transfer with its id still waits in the outbound queue");
  if (matches(item.digest)) return { is: "sent" };
  if (item.digest !== claim.standardDigest) return ANOTHER;
  const published = await publishedDigests(managed, address);
  if (published.length === 0) return { is: "unsure", reason: "its custom payload could not be compared" };
  return published.some(matches) ? { is: "sent" } : ANOTHER;
}

async function amongAll(managed: Managed, { matches }: SendQuery, minContextSlot: number): Promise<SendResult> {
  const filter = { program: managed.state.manager, dataSize: OUTBOX.size, minContextSlot };
  const sent = (await programAccounts(managed.connection, filter)).flatMap(({ address, account }) => {
    const item = itemAt(managed, address, account);
    return item?.isSent ? { address, digest: item.digest } : [];
  });
  if (sent.some(({ digest }) => matches(digest))) return { is: "sent" };
  const [sample] = sent;
  const published = sample ? await publishedDigests(managed, sample.address) : [];
  if (published.some((digest) => digest !== sample?.digest)) {
    return { is: "unsure", reason: "its manager adds a custom payload, and the delivery does not show its id" };
  }
  return absent(`it is none of the ${sent.length.toLocaleString("en")} transfers that the manager has sent`);
}

/** A message's id is its outbox item, which the manager never closes. */
export const findSend: DeliveryReader["findSend"] = async (managed, query) => {
  const { claim } = query;
  const ids = claim ? [fromUniversal(managed.state.chain, claim.messageId)] : [];
  const slice = { offset: 0, length: OUTBOX.size };
  const { slot, accounts } = await getAccounts(managed.connection, [CLOCK_SYSVAR, ...ids], slice);
  const [clock, account] = accounts;
  if (!clock) throw new RpcUnreachable("The RPC did not give the clock.");
  const result = await (claim ? byId(managed, query, { claim, account }) : amongAll(managed, query, slot));
  return { result, head: { block: slot, time: clockTime(clock) } };
};

import { base58 } from "@scure/base";
import { PACKET_DATA_SIZE, PublicKey, TransactionMessage } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { fromHex } from "@/lib/platforms/solana/bytes";
import { NO_BLOCKHASH } from "@/lib/platforms/solana/tx/message";
import { callsOf, solanaCalls } from "@/lib/platforms/solana/tx/calls";
import { FRESH_SIGNER } from "@/lib/platforms/solana/program-ids";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { decodeMessage, decodeTransaction, type Lookup } from "@/lib/platforms/solana/tx/wire";
import type { SquadsPayload } from "../payload";
import { squadsCodec } from "./codec";
import { configMessageCall } from "./config-transaction";

/** What the open-source Squads client adds when it wraps a message in create, propose and approve. */
const CLIENT_WRAPPING = 384;
const MAX_MESSAGE = PACKET_DATA_SIZE - CLIENT_WRAPPING;
/** Base58 takes quadratic time, and nothing that fits a Squads transaction buffer is this long. */
const MAX_TEXT = 6_000;

/** The legacy message, with the vault as payer, that the Squads client imports. */
export function toBase58Message(payload: SquadsPayload): string {
  const opened = squadsCodec.open(payload);
  if (opened.hazards.length > 0) throw new UserError(`This cannot be exported. ${opened.hazards.join(" ")}`);
  const calls = payload.config ? [configMessageCall(payload)] : solanaCalls(opened.calls);
  if (calls.some(({ accounts }) => accounts.some(({ address }) => address === FRESH_SIGNER))) {
    throw new UserError(
      "This transaction needs a one-time signer, which an imported Squads message cannot have. Create it from the console.",
    );
  }
  const tooLarge = new UserError(
    `This message is over the ${MAX_MESSAGE} bytes that the Squads client can import. Propose fewer changes at once.`,
  );
  if (fromHex(payload.message).length > MAX_MESSAGE) throw tooLarge;
  const payerKey = new PublicKey(payload.address);
  const message = new TransactionMessage({
    payerKey,
    recentBlockhash: NO_BLOCKHASH,
    instructions: calls.map(toInstruction),
  });
  const bytes = message.compileToLegacyMessage().serialize();
  if (bytes.length > MAX_MESSAGE) throw tooLarge;
  return base58.encode(bytes);
}

export interface ParsedMessage {
  payer: Address;
  /** While `lookups` is not empty, an account from a table reads `<table>#<position>`: see `resolveLookups`. */
  calls: SolanaCall[];
  lookups: Lookup[];
}

/** Null unless the bytes are exactly one message, since a transaction's first bytes can pass for a message's. */
function parseAs(bytes: Uint8Array, form: "message" | "transaction"): ParsedMessage | null {
  try {
    const message = form === "message" ? decodeMessage(bytes) : decodeTransaction(bytes).message;
    const [payer] = message.keys;
    return payer?.signer ? { payer: payer.address, calls: callsOf(message), lookups: message.lookups } : null;
  } catch {
    return null;
  }
}

/** Reads a message of any version, or a whole transaction. Null for any other bytes. */
export function parseMessageBytes(bytes: Uint8Array): ParsedMessage | null {
  return parseAs(bytes, "message") ?? parseAs(bytes, "transaction");
}

/** Reads base58 of a message of any version, or of a whole transaction. */
export function parseBase58Message(text: string): ParsedMessage {
  const digits = text.replace(/\s/g, "");
  const stray = /[^1-9A-HJ-NP-Za-km-z]/.exec(digits)?.[0];
  if (stray !== undefined) throw new UserError(`A Squads message is base58 text, which never holds "${stray}".`);
  const bytes = digits.length <= MAX_TEXT ? base58.decode(digits) : new Uint8Array();
  const parsed = parseMessageBytes(bytes);
  if (parsed === null) {
    throw new UserError("This is not a Solana message or transaction. Check that it was copied whole, and only once.");
  }
  return parsed;
}

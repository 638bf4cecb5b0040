import { PublicKey } from "@solana/web3.js";
import { generated, types } from "@sqds/multisig";
import BN from "bn.js";
import type { Address } from "@/lib/ntt/address";
import { discriminator } from "@/lib/platforms/solana/bytes";
import type { AccountType, Codec } from "@/sandbox/solana/layout-items";

/** A value of the Squads SDK with addresses for its keys and `bigint` for its numbers, so that `===` compares them. */
type Plain<T> = BN extends T ? bigint : T extends PublicKey ? Address : T extends Uint8Array ? T : PlainFields<T>;
type PlainFields<T> = { [Field in keyof T]: Plain<T[Field]> };

interface Struct<Args> {
  serialize(args: Args): [Buffer, number];
  deserialize(data: Buffer): [unknown, number];
}

/** Converts between the SDK's values and plain ones, in whichever direction is needed. */
function flip(value: unknown, field = ""): unknown {
  if (value instanceof PublicKey) return value.toBase58();
  if (BN.isBN(value)) return BigInt(value.toString());
  if (typeof value === "bigint") return new BN(value.toString());
  if (typeof value === "string") return field === "__kind" || field === "memo" ? value : new PublicKey(value);
  // The SDK gives a sent message's bytes as lists of numbers, and a stored one's as bytes.
  if (Array.isArray(value)) return /^data$|Indexes$/.test(field) ? Uint8Array.from(value) : value.map((v) => flip(v));
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, flip(item, name)]));
}

function plain<Args>(struct: Struct<Args>, constants = {}): Codec<PlainFields<Args>> {
  return {
    encode: (value) => struct.serialize(flip({ ...value, ...constants }) as Args)[0],
    decode: (data) => flip(struct.deserialize(Buffer.from(data))[0]) as PlainFields<Args>,
  };
}

function account<Args>(name: string, struct: Struct<Args>): AccountType<PlainFields<Args>> {
  return { name, ...plain(struct, { accountDiscriminator: [...discriminator("account", name)] }) };
}

export const multisigAccount = account<generated.MultisigArgs>("Multisig", generated.multisigBeet);
export const proposalAccount = account<generated.ProposalArgs>("Proposal", generated.proposalBeet);
export const vaultTransactionAccount = account<generated.VaultTransactionArgs>(
  "VaultTransaction",
  generated.vaultTransactionBeet,
);
export const configTransactionAccount = account<generated.ConfigTransactionArgs>(
  "ConfigTransaction",
  generated.configTransactionBeet,
);

/** A vault message is sent with short length prefixes, and stored with Borsh's. */
export const sentMessage = plain<generated.VaultTransactionMessage>(types.transactionMessageBeet as never);
export const configCreateArgs = plain(generated.configTransactionCreateArgsBeet);
export const vaultCreateArgs = plain(generated.vaultTransactionCreateArgsBeet);
export const proposalCreateArgs = plain(generated.proposalCreateArgsBeet);
export const voteArgs = plain(generated.proposalVoteArgsBeet);

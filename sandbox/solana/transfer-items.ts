import { concatBytes } from "@noble/hashes/utils";
import { toUniversal, type Address, type Hex } from "@/lib/ntt/address";
import type { Amount } from "@/lib/ntt/amount";
import { wormholeChainId } from "@/lib/ntt/chains";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import { fromHex, uintBytes } from "@/lib/platforms/solana/bytes";
import { INBOX, INBOX_STATUSES, OUTBOX } from "@/lib/platforms/solana/transfers/items";
import { sandboxSigner } from "../signers";
import type { SandboxPeer } from "../types";
import { addressBytes, derive } from "./accounts";
import type { SolanaSandboxChain } from "./index";

// The stand-in runs no transfers, so their accounts are written as the programs would leave them.

/** The first transceiver's vote. */
const VOTES = 1n;

export interface OutboxSeed {
  /** Decides the item's address. */
  label: string;
  /** In the decimals that cross chains. */
  amount: Amount;
  sender: Address;
  to: SandboxPeer;
  recipient: Address;
  releaseAt: number;
}

/** Writes an outbox item that nothing has sent, and gives its address. */
export async function seedOutboxItem(solana: SolanaSandboxChain, seed: OutboxSeed): Promise<Address> {
  const { label, amount, sender, to, recipient, releaseAt } = seed;
  const { address } = sandboxSigner(`Outbox item ${label}`).solana;
  const data = concatBytes(
    ...[OUTBOX.type, uintBytes(amount.units, 8), uintBytes(amount.decimals, 1), addressBytes(sender)],
    ...[uintBytes(wormholeChainId(to.chain), 2), fromHex(toUniversal(to.manager)), fromHex(toUniversal(recipient))],
    ...[uintBytes(releaseAt, 8), uintBytes(0, 16)],
  );
  await solana.setAccount(address, { owner: solana.manager, data });
  return address;
}

/** Writes the inbox item that redeeming a VAA makes, and gives its address. With no release time it has been released. */
export async function seedInboxItem(
  solana: SolanaSandboxChain,
  { vaa, releaseAt }: { vaa: Hex; releaseAt: number | null },
): Promise<Address> {
  const { digest, amount, recipient } = parseVaa(vaa).message;
  const { address, bump } = derive(solana.manager, "inbox_item", fromHex(digest));
  const units = amount.units * 10n ** BigInt(solana.decimals - amount.decimals);
  const status = INBOX_STATUSES.indexOf(releaseAt === null ? "released" : "approved");
  const data = concatBytes(
    ...[INBOX.type, Uint8Array.of(1, bump), uintBytes(units, 8), addressBytes(recipient), uintBytes(VOTES, 16)],
    ...[Uint8Array.of(status), uintBytes(releaseAt ?? 0, 8)],
  );
  await solana.setAccount(address, { owner: solana.manager, data });
  return address;
}

/** Gives the core its guardian set 0, by EVM address, so that the compiled programs can redeem what it signs. */
export async function seedGuardians(solana: SolanaSandboxChain, guardians: Hex[]): Promise<void> {
  const index = uintBytes(0, 4);
  const { address } = derive(solana.coreBridge, "GuardianSet", index);
  // The set ends with its creation time, and an expiry of never.
  const data = concatBytes(index, uintBytes(guardians.length, 4), ...guardians.map(fromHex), uintBytes(0, 8));
  await solana.setAccount(address, { owner: solana.coreBridge, data });
}

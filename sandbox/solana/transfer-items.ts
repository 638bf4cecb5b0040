import { concatBytes } from "@noble/hashes/utils";
import { toUniversal, type Address, type Hex } from "@/lib/ntt/address";
import type { Amount } from "@/lib/ntt/amount";
import { wormholeChainId } from "@/lib/ntt/chains";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import { fromHex, uintBytes } from "@/lib/platforms/solana/bytes";
import { INBOX, INBOX_STATUSES, OUTBOX } from "@/lib/platforms/solana/transfers/items";
import { sandboxSigner } from "../signers";
import type { SandboxPeer } from "../types";
import { addressBytes, derive, rentExemptMinimum } from "./accounts";
import { guardianSet, guardianSetAddress } from "./cluster-layouts";
import type { SolanaSandboxChain } from "./index";

// Accounts written as the programs would leave them: at any release time, and though the stand-in starts no transfer.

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

/** Replaces the core's guardian set 0, by EVM address. */
export async function seedGuardians(solana: SolanaSandboxChain, guardians: Hex[]): Promise<void> {
  const data = guardianSet.encode({ index: 0, keys: guardians.map(fromHex), createdAt: 0, expiresAt: 0 });
  await solana.setAccount(guardianSetAddress(0), { data, lamports: rentExemptMinimum(data.length) });
}

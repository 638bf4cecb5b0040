import { concatBytes } from "@noble/hashes/utils";
import type { Address } from "@/lib/ntt/address";
import type { SolanaAccountMeta, SolanaCall } from "@/lib/ntt/call";
import { wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import { pda } from "./addresses";
import { discriminator, toHex, uintBytes } from "./bytes";
import { SYSTEM_PROGRAM, UPGRADEABLE_LOADER } from "./program-ids";

/** The sender of a call also pays its rent. */
export interface Caller {
  manager: Address;
  sender: Address;
}

export const reads = (address: Address): SolanaAccountMeta => ({ address, signer: false, writable: false });
export const writes = (address: Address): SolanaAccountMeta => ({ address, signer: false, writable: true });
export const signs = (address: Address): SolanaAccountMeta => ({ address, signer: true, writable: false });
export const pays = (address: Address): SolanaAccountMeta => ({ address, signer: true, writable: true });

export const chainBytes = (chain: PeerChain): Uint8Array => uintBytes(wormholeChainId(chain), 2);

export function programCall(program: Address, accounts: SolanaAccountMeta[], ...data: Uint8Array[]): SolanaCall {
  return { platform: "solana", program, accounts, data: toHex(concatBytes(...data)) };
}

/** A call to an Anchor program, by the instruction's name. */
export function anchorCall(
  program: Address,
  name: string,
  accounts: SolanaAccountMeta[] = [],
  args: Uint8Array[] = [],
): SolanaCall {
  return programCall(program, accounts, discriminator("global", name), ...args);
}

export function setPaused({ manager, sender }: Caller, paused: boolean): SolanaCall {
  return anchorCall(manager, "set_paused", [signs(sender), writes(pda.config(manager))], [uintBytes(+paused, 1)]);
}

export function transferLamports({ from, to, lamports }: { from: Address; to: Address; lamports: bigint }): SolanaCall {
  return programCall(SYSTEM_PROGRAM, [pays(from), writes(to)], uintBytes(2, 4), uintBytes(lamports, 8));
}

export function transferOwnership({ manager, sender }: Caller, newOwner: Address): SolanaCall {
  return anchorCall(manager, "transfer_ownership", [
    writes(pda.config(manager)),
    signs(sender),
    reads(newOwner),
    reads(pda.upgradeLock(manager)),
    writes(pda.programData(manager)),
    reads(UPGRADEABLE_LOADER),
  ]);
}

export function claimOwnership({ manager, sender }: Caller): SolanaCall {
  return anchorCall(manager, "claim_ownership", [
    writes(pda.config(manager)),
    reads(pda.upgradeLock(manager)),
    signs(sender),
    writes(pda.programData(manager)),
    reads(UPGRADEABLE_LOADER),
  ]);
}

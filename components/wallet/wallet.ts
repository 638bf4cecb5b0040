import type { Address } from "@/lib/ntt/address";
import type { PlatformName } from "@/lib/ntt/chains";
import { platformTraits } from "@/lib/platforms/registry";

export const platformLabel = (platform: PlatformName): string => platformTraits[platform].wording.label;

export interface WalletAccount {
  platform: PlatformName;
  address: Address;
  walletName: string;
}

import type { Address } from "@/lib/ntt/address";
import type { Connection } from "@/lib/rpc/connection";
import type { DiscoverWallets, Keys } from "@/lib/signers/signer";
import type { History } from "./history";
import type { Codec } from "./platform";
import type { TransactionCheck, Transactions } from "./transactions";
import type { TransferCheck, Transfers } from "./transfers";

/** What a browser needs of a platform. Nothing that these import may need Node. */
export interface BrowserPlatform {
  codec: Codec;
  transactionCheck: TransactionCheck;
  transferCheck(): Promise<TransferCheck>;
  wallets(): Promise<DiscoverWallets>;
}

export interface PlatformParts {
  /** What a key must still do to show that somebody uses it on this chain, or null if nothing. */
  missingSignOfUse(
    connection: Connection,
    key: { address: Address; balance: bigint },
  ): Promise<{ lacks: string; fix: string } | null>;
  keys(): Promise<Keys>;
  transactions(): Promise<Transactions>;
  transfers(): Promise<Transfers>;
  history(): Promise<History>;
}

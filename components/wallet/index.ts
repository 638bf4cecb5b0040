export { platformLabel, type WalletAccount } from "./wallet";
export { useWallets, WalletProvider, type Wallets } from "./wallet-provider";

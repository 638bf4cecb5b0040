import type { Address } from "@/lib/ntt/address";

export const SYSTEM_PROGRAM: Address = "11111111111111111111111111111111";
export const COMPUTE_BUDGET_PROGRAM: Address = "ComputeBudget111111111111111111111111111111";
export const UPGRADEABLE_LOADER: Address = "BPFLoaderUpgradeab1e11111111111111111111111";
export const TOKEN_PROGRAM: Address = "TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA";
export const TOKEN_2022_PROGRAM: Address = "TokenzQdBNbLqP5VEhdkAS6EPFLC1PHnBqCXEpPxuEb";
export const ASSOCIATED_TOKEN_PROGRAM: Address = "ATokenGPvbdGVxr1b2hvZbsiqW5xWH25efTNsLJA8knL";
export const METADATA_PROGRAM: Address = "metaqbxxUerdq28cj1RbAWkYQm3ybzjb6a8bt518x1s";
export const POST_MESSAGE_SHIM: Address = "EtZMZM22ViKMo4r5y4Anovs3wKQ2owUmDpjygnMMcdEX";
export const CLOCK_SYSVAR: Address = "SysvarC1ock11111111111111111111111111111111";
export const RENT_SYSVAR: Address = "SysvarRent111111111111111111111111111111111";

export const TOKEN_PROGRAMS: readonly Address[] = [TOKEN_PROGRAM, TOKEN_2022_PROGRAM];

/**
 * Stands in a call for a signer that has never been used, such as a Wormhole message account. Nobody has its key.
 * An authority replaces it before signing, with a different signer in each call: an ephemeral one in Squads, a
 * throwaway key in a wallet.
 */
export const FRESH_SIGNER: Address = "FreshSigner11111111111111111111111111111111";

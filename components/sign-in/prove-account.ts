import { api } from "@/components/kit";
import type { WalletAccount } from "@/components/wallet";
import { withWallet } from "@/components/wallet/connections";
import type { SignedText } from "@/lib/signers/signer";

export type AccountProof = SignedText & { message: string };

/** Has a connected wallet sign the console's challenge, to sign in with it or to link it to the member. */
export function proveAccount(account: WalletAccount): Promise<AccountProof> {
  const { platform, address } = account;
  return withWallet(account, async (wallet) => {
    const chainId = await wallet.chainId?.();
    const { message } = await api<{ message: string }>("POST", "/api/auth/challenge", { platform, address, chainId });
    return { message, ...(await wallet.signMessage(address, message)) };
  });
}

/** `database` is false for a sign-in that is not stored in the database yet. */
export async function signInWith(account: WalletAccount, setup?: string): Promise<{ database: boolean }> {
  return api("POST", "/api/auth/sign-in", { ...(await proveAccount(account)), setup });
}

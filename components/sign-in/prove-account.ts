import { api } from "@/components/kit";
import type { WalletAccount } from "@/components/wallet";
import { withWallet } from "@/components/wallet/connections";

/**
 * Has a connected wallet sign the console's challenge, to sign in with it or to link it to the member. `database` is
 * false for a sign-in that is not stored in the database yet.
 */
export async function proveAccount(
  account: WalletAccount,
  { purpose, setup }: { purpose: "sign-in" | "link"; setup?: string },
): Promise<{ database?: boolean }> {
  const { platform, address } = account;
  const proof = await withWallet(account, async (wallet) => {
    const chainId = await wallet.chainId?.();
    const { message } = await api<{ message: string }>("POST", "/api/auth/challenge", { platform, address, chainId });
    return { message, ...(await wallet.signMessage(address, message)) };
  });
  return api("POST", `/api/auth/${purpose}`, { ...proof, setup });
}

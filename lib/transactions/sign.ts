import type { Address } from "@/lib/ntt/address";
import type { WalletRequest } from "@/lib/ntt/call";
import { traitsOf, type Chain, type Network } from "@/lib/ntt/chains";
import { messageOf, UserError } from "@/lib/ntt/problem";
import type { Signer } from "@/lib/signers/signer";

// The emergency page loads this, so it imports no chain client.

export interface Signing {
  /** Where the page says that the request is for, and the connected account. */
  network: Network;
  chain: Chain;
  address: Address;
  /** As the server prepared it. Nothing in it is trusted. */
  request: WalletRequest;
  /** Why it does not do what the page shows, through the multisig that the page shows. Empty if it does. */
  check(): string[];
}

const REFUSAL = "The server's request is not what this page shows, so your wallet was not asked.";

/** Why a wallet must not be asked. Empty if it may be. A check that throws has failed. */
export function requestProblems({ network, chain, address, request, check }: Signing): string[] {
  try {
    if (request.from !== address) return [`The request is not for the connected wallet, ${address}.`];
    const chainId = "chainId" in request ? request.chainId : null;
    if (chainId !== traitsOf(chain).signedChainId(network, chain)) return [`The request is not for ${chain}.`];
    return check();
  } catch (error) {
    return [messageOf(error)];
  }
}

/**
 * Hands a request to the wallet, once it is for this account and this chain, and passes `check`.
 * Gives a signature, a sent transaction's id, or a signed transaction for the server to send.
 */
export async function checkAndSign(wallet: Pick<Signer, "perform">, signing: Signing): Promise<string> {
  const problems = requestProblems(signing);
  if (problems.length > 0) throw new UserError([REFUSAL, ...problems].map((message) => ({ message })));
  const { network, chain, request } = signing;
  return wallet.perform(request, { network, chain });
}

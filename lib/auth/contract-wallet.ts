import type { NetworkChain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { keysOf } from "@/lib/platforms";
import { askCompared } from "@/lib/platforms/compared";
import type { Connection } from "@/lib/rpc/connection";
import type { SignedText } from "@/lib/signers/signer";
import type { Challenge } from "./challenge";
import { signInChainId } from "./wallet";

/** The chains that the console has RPC URLs for. */
export interface WalletChains {
  chains(): Promise<NetworkChain[]>;
  connect(place: NetworkChain): Promise<Connection>;
}

/** Asks a deployed contract wallet, on the chain that the challenge names, whether it signed. */
export async function signedByContract(
  { chains, connect }: WalletChains,
  { wallet: { platform, address }, chainId, message }: Challenge,
  { signature }: SignedText,
): Promise<boolean> {
  const { signedByContract: ask } = await keysOf(platform);
  const place = (await chains()).find((each) => signInChainId(each) === chainId);
  if (ask === null || place === undefined) return false;
  const connection = await connect(place);
  try {
    return (await askCompared(connection, (each) => ask(each, { address, message, signature }))).value;
  } catch {
    throw new UserError(`${place.chain} cannot be reached to check that wallet's signature. Try again.`, "unavailable");
  }
}

/** Whether the wallet is a contract on the challenge's chain and on no other. False unless every chain answers. */
export async function isOnlyThere({ chains, connect }: WalletChains, { wallet, chainId }: Challenge): Promise<boolean> {
  const { isContract } = await keysOf(wallet.platform);
  if (isContract === undefined) return false;
  const places = (await chains()).filter((place) => signInChainId(place) !== null);
  const answers = places.map(async (place) => {
    const { value } = await askCompared(await connect(place), (each) => isContract(each, wallet.address));
    return value === (signInChainId(place) === chainId);
  });
  return (await Promise.all(answers.map((answer) => answer.catch(() => false)))).every(Boolean);
}

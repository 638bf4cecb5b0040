import { ed25519 } from "@noble/curves/ed25519";
import { base58 } from "@scure/base";
import { stringToBytes, toHex } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import type { testApi } from "../support/api";

export interface Wallet {
  platform: string;
  address: string;
  chainId?: number;
  sign(message: string): Promise<string>;
}

export function evmWallet(): Wallet {
  const { address, signMessage } = privateKeyToAccount(generatePrivateKey());
  return { platform: "evm", address, sign: (message) => signMessage({ message }) };
}

export function solanaWallet(): Wallet {
  const seed = ed25519.utils.randomPrivateKey();
  const sign = async (message: string) => toHex(ed25519.sign(stringToBytes(message), seed));
  return { platform: "solana", address: base58.encode(ed25519.getPublicKey(seed)), sign };
}

/** Signs in as the browser does. */
export function signingIn(api: () => ReturnType<typeof testApi>) {
  async function proof({ platform, address, chainId, sign }: Wallet, client = api().nobody) {
    const { message } = (await client.post("/api/auth/challenge", { platform, address, chainId })).body;
    return { message: message as string, signature: await sign(message) };
  }
  const present = (body: object) => api().nobody.post("/api/auth/sign-in", body);
  async function signIn(wallet: Wallet, setup?: string) {
    const response = await present({ ...(await proof(wallet)), setup });
    const cookie = response.headers.get("set-cookie")?.split(";")[0] ?? null;
    return { ...response, client: api().client({ cookie }) };
  }
  return { proof, present, signIn };
}

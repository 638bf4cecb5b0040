import { UserError } from "@/lib/ntt/problem";
import type { DemoInfo } from "@/lib/runtime/demo";
import { evmKeySigner } from "./evm/key-signer";
import { demoWalletId, type Signer } from "./signer";
import { solanaKeySigner } from "./solana/key-signer";

/** The demo's signers as wallets that sign in the page. Only the demo loads this module. */
export function demoWallets({ signers, chains }: DemoInfo): Signer[] {
  const rpcUrlOf = (chainId: number): string => {
    const chain = chains.find((candidate) => candidate.chainId === chainId);
    if (chain) return chain.rpcUrl;
    throw new UserError(`Demo signers work on the sandbox's chains alone, not on chain ${chainId}.`);
  };
  return signers.flatMap(({ label, evm, solana }) => {
    const names = { id: demoWalletId(label), name: label };
    return [evmKeySigner(evm.privateKey, { ...names, rpcUrlOf }), solanaKeySigner(solana.seed, names)];
  });
}

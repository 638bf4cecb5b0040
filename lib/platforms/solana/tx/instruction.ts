import { PublicKey, TransactionInstruction } from "@solana/web3.js";
import type { SolanaCall } from "@/lib/ntt/call";
import { fromHex, toHex } from "../bytes";

export function toInstruction({ program, accounts, data }: SolanaCall): TransactionInstruction {
  return new TransactionInstruction({
    programId: new PublicKey(program),
    keys: accounts.map(({ address, signer, writable }) => ({
      pubkey: new PublicKey(address),
      isSigner: signer,
      isWritable: writable,
    })),
    // web3.js reads it as plain bytes, and a browser has no `Buffer`.
    data: fromHex(data) as Buffer,
  });
}

export function fromInstruction({ programId, keys, data }: TransactionInstruction): SolanaCall {
  return {
    platform: "solana",
    program: programId.toBase58(),
    accounts: keys.map(({ pubkey, isSigner, isWritable }) => ({
      address: pubkey.toBase58(),
      signer: isSigner,
      writable: isWritable,
    })),
    data: toHex(Uint8Array.from(data)),
  };
}

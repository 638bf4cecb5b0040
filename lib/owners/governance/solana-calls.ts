import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { chainIdBytes } from "@/lib/ntt/chains";
import { fromHex } from "@/lib/ntt/hex";
import type { SignedVaa } from "@/lib/ntt/vaa";
import { uintBytes } from "@/lib/platforms/solana/bytes";
import { anchorCall, pays, reads, writes } from "@/lib/platforms/solana/calls";
import { findAddress } from "@/lib/platforms/solana/pda";
import { SYSTEM_PROGRAM } from "@/lib/platforms/solana/program-ids";
import { postedVaaAccount, type Posting } from "@/lib/platforms/solana/transfers/core-calls";
import { OWNER, parseMessage, PAYER } from "./message";

/** The account that the program creates when it executes a VAA, so that it cannot do so again. */
export function replayAccount(program: Address, { from, emitter, sequence }: SignedVaa): Address {
  return findAddress(program, ["replay", chainIdBytes(from), fromHex(emitter), uintBytes(sequence, 8).reverse()]);
}

/** The instruction that executes a VAA, once the core has posted it. */
export function governanceCall(posting: Posting): SolanaCall {
  const { payer, vaa } = posting;
  const { contract, owner, call } = parseMessage(vaa.payload);
  if (call.platform !== "solana") throw new Error("The VAA is not for Solana.");
  // The program signs for the owner, and the payer signs as the first account.
  const passed = call.accounts.map(({ address, writable }) =>
    (writable ? writes : reads)(address === OWNER ? owner : address === PAYER ? payer : address),
  );
  return anchorCall(contract, "governance", [
    ...[pays(payer), writes(owner), reads(postedVaaAccount(posting)), reads(call.program)],
    ...[writes(replayAccount(contract, vaa)), reads(SYSTEM_PROGRAM), ...passed],
  ]);
}

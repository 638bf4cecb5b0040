import type { Address } from "@/lib/ntt/address";
import type { Contracts, SolanaCall } from "@/lib/ntt/call";
import { withPayments } from "@/lib/ntt/payment";
import { decodeEach, type Meaning } from "@/lib/platforms/decode";
import type { Codec } from "@/lib/platforms/platform";
import { fromHex, readerOf, startsWith } from "../bytes";
import type { Caller } from "../calls";
import { allDecoders } from "./entries";
import type { Decoder } from "./entry";
import { nameCall } from "./name-call";
import { paymentsOf } from "./payments";

function decoderFor({ program, data }: SolanaCall, contracts: Contracts): Decoder["read"] {
  const bytes = fromHex(data);
  const known = allDecoders.find(
    ({ prefix, programs }) => startsWith(bytes, prefix) && programs(contracts).includes(program),
  );
  if (known) return known.read;
  if (program !== contracts.manager && !contracts.transceivers.includes(program)) {
    return () => `It calls ${program}, which is not a program of this deployment.`;
  }
  return () => "It is not an admin instruction that the console knows.";
}

/** A compiled message merges the flags of an account across its instructions, so they may be wider than needed. */
function differenceOf(call: SolanaCall, exact: SolanaCall): string | null {
  if (call.data.toLowerCase() !== exact.data) return "Its data is not exactly that of a known call on this deployment.";
  if (call.accounts.length !== exact.accounts.length) {
    return `It names ${call.accounts.length} accounts, where this instruction takes ${exact.accounts.length}.`;
  }
  for (const [i, { address, signer, writable }] of exact.accounts.entries()) {
    const given = call.accounts[i];
    if (given?.address !== address) return `Its account ${i + 1} is ${given?.address}, where ${address} belongs.`;
    if (signer && !given.signer) return `Its account ${i + 1}, ${address}, must sign.`;
    if (writable && !given.writable) return `Its account ${i + 1}, ${address}, must be writable.`;
  }
  return null;
}

function meaningOf(call: SolanaCall, contracts: Contracts, added: Address[]): Meaning {
  const account = (index: number): Address => {
    const meta = call.accounts[index];
    if (meta === undefined) throw new Error("The instruction has too few accounts.");
    return meta.address;
  };
  const by = (index: number): Caller => ({ manager: contracts.manager, sender: account(index) });
  try {
    const args = readerOf(fromHex(call.data), 8);
    const meaning = decoderFor(call, contracts)({ call, contracts, args, account, by, added });
    return typeof meaning === "string" ? meaning : (differenceOf(call, meaning.exact) ?? meaning.changes);
  } catch {
    return "Its arguments or accounts are malformed.";
  }
}

export const decode: Codec["decode"] = (calls, contracts) =>
  decodeEach(calls, contracts, (call, added) => {
    if (call.platform !== "solana") return "It is not a Solana call.";
    const meaning = meaningOf(call, contracts, added);
    return typeof meaning === "string"
      ? withPayments(`${meaning} ${nameCall(call)}`, paymentsOf(call), contracts)
      : meaning;
  });

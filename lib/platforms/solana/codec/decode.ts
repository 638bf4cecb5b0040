import type { Address, Hex } from "@/lib/ntt/address";
import type { Call, Contracts, SolanaCall } from "@/lib/ntt/call";
import type { Change } from "@/lib/ntt/changes/change";
import { withPayments } from "@/lib/ntt/payment";
import { fromHex, readerOf, startsWith } from "../bytes";
import type { Caller } from "../calls";
import { allDecoders } from "./entries";
import type { Decoder } from "./entry";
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

function meaningOf(call: SolanaCall, contracts: Contracts, added: Address[]): Change[] | string {
  const account = (index: number): Address => {
    const meta = call.accounts[index];
    if (meta === undefined) throw new Error("The instruction has too few accounts.");
    return meta.address;
  };
  const by = (index: number): Caller => ({ manager: contracts.manager, sender: account(index) });
  const unset = { chain: contracts.chain, before: null };
  try {
    const args = readerOf(fromHex(call.data), 8);
    const meaning = decoderFor(call, contracts)({ call, contracts, args, account, by, unset, added });
    return typeof meaning === "string" ? meaning : (differenceOf(call, meaning.exact) ?? meaning.changes);
  } catch {
    return "Its arguments or accounts are malformed.";
  }
}

export function decode(list: Call[], contracts: Contracts): Change[] {
  const unrecognized = (after: { target: Address; data: Hex; value: bigint; reason: string }): Change[] => [
    { kind: "unrecognized", chain: contracts.chain, before: null, after },
  ];
  const added: Address[] = [];
  return list.flatMap((call) => {
    const { data } = call;
    if (call.platform !== "solana") {
      return unrecognized({ target: call.to, data, value: call.value, reason: "It is not a Solana call." });
    }
    const meaning = meaningOf(call, contracts, added);
    if (typeof meaning === "string") {
      const reason = withPayments(meaning, paymentsOf(call), contracts);
      return unrecognized({ target: call.program, data, value: 0n, reason });
    }
    for (const change of meaning) if (change.kind === "transceiver-add") added.push(change.after);
    return meaning;
  });
}

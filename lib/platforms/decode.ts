import type { Address } from "@/lib/ntt/address";
import type { Call, Contracts } from "@/lib/ntt/call";
import type { Change } from "@/lib/ntt/changes/change";

type Bare<C> = C extends { before: infer Before }
  ? Omit<C, "chain" | "before"> & (null extends Before ? { before?: Before } : { before: Before })
  : never;

/** A change as a call tells it: with no chain, and with no `before` unless the call names that. */
export type Decoded = Bare<Change>;

/** The changes that a call makes, or why it is not recognised. */
export type Meaning = Decoded[] | string;

/** Decodes a transaction's calls in order. `added` holds the transceivers that its earlier calls register. */
export function decodeEach(
  calls: Call[],
  { chain }: Contracts,
  meaningOf: (call: Call, added: Address[]) => Meaning,
): Change[] {
  const added: Address[] = [];
  return calls.flatMap((call): Change[] => {
    const meaning = meaningOf(call, added);
    if (typeof meaning === "string") {
      const [target, value] = call.platform === "evm" ? [call.to, call.value] : [call.program, 0n];
      const after = { target, data: call.data, value, reason: meaning };
      return [{ kind: "unrecognized", chain, before: null, after }];
    }
    for (const change of meaning) if (change.kind === "transceiver-add") added.push(change.after);
    return meaning.map(({ kind, ...rest }) => ({ kind, chain, before: null, ...rest }) as Change);
  });
}
